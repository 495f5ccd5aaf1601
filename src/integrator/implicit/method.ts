import { isReal } from '../../arithmetic/arithmetic.js';
import { isComplex } from '../../arithmetic/complex.js';
import { InputError } from '../../support/errors.js';
import type { Settings } from '../settings.js';
import type { Method } from '../stepper.js';
import { floorUnder } from './accuracy.js';
import { ImplicitStepper } from './stepper.js';

/** Work goes as the stages cubed over the step, and the step as 2^(-bits / stages). This many bits a stage cost least. */
const BITS_PER_STAGE = 4.5;
/** With fewer stages the polynomial says too little of its own error. */
const LEAST_FREE_STAGES = 3;
const MOST_STAGES = 160;
/** The condition of the tableau's eigenvectors grows by nearly two bits a stage, and Newton's iteration needs some left. */
const MOST_STAGES_PER_BIT = 0.5;
/** The arithmetic's own precision is no default for an order that would need 2^this steps in each unit of time. */
const MOST_DEFAULT_EFFORT = 15;

function stagesFor<T>({ arithmetic: A, tolerances, control, order, step }: Settings<T>): number {
  const refuse = (reason: string): InputError => new InputError('invalid-option', `the implicit method ${reason}`);
  if (A.bits === Infinity) throw refuse(`has irrational nodes, so it cannot work in ${A.name}. Give it digits.`);
  if (!isReal(A) && !isComplex(A)) throw refuse(`iterates on real or complex numbers, so it cannot work in ${A.name}.`);
  if (control !== 'default') throw refuse('takes no control, since a control reads Taylor coefficients.');
  const bits = -tolerances.least;
  if (order === undefined) {
    const stages = 2 * Math.max(3, Math.ceil(bits / BITS_PER_STAGE / 2));
    if (stages > 2 * MOST_STAGES) throw refuse('reaches about 400 digits. Give it a tolerance of 1e-400 or more.');
    return Math.min(stages, MOST_STAGES);
  }
  const stages = (order + 1) / 2;
  if (!Number.isInteger(stages) || stages > MOST_STAGES)
    throw refuse(`has the odd orders up to ${2 * MOST_STAGES - 1}, not ${order}.`);
  if (stages > MOST_STAGES_PER_BIT * A.bits)
    throw refuse(`has too few digits in ${A.name} for order ${order}. Lower the order, or use more digits.`);
  if (step) return stages;
  if (stages < LEAST_FREE_STAGES) throw refuse(`cannot choose its steps at order ${order}. Give a fixed step too.`);
  if (bits === tolerances.bits && bits / stages > MOST_DEFAULT_EFFORT)
    throw refuse(
      `of order ${order} would take too many steps to reach the precision of ${A.name}. Give it a tolerance.`,
    );
  return stages;
}

export const implicit: Method = {
  name: 'implicit',
  dense: true,
  piecewise: false,
  floor: (peak, _, { tolerances }) => floorUnder(peak, tolerances.least),
  create: (system, settings, clock) => new ImplicitStepper(stagesFor(settings), system, settings, clock),
};
