import { InputError } from '../../support/errors.js';
import type { Settings } from '../settings.js';
import type { Method } from '../stepper.js';
import { RungeKuttaStepper, SMALLEST_SHARE } from './stepper.js';
import {
  doubled,
  estimateOrder,
  ordersOf,
  RUNGE_KUTTA_NAMES,
  tableauOf,
  type RungeKuttaName,
  type Tableau,
} from './tableaux.js';

/** The arithmetic's own precision is no default for a method that would need 2^this steps in each unit of time. */
const MOST_DEFAULT_EFFORT = 15;

function tableauFor<T>(name: RungeKuttaName, { order, control, step, tolerances, arithmetic }: Settings<T>): Tableau {
  const orders = ordersOf(name);
  if (order !== undefined && !orders.includes(order))
    throw new InputError('invalid-option', `the method ${name} has order ${orders.join(' or ')}, not ${order}.`);
  if (control !== 'default')
    throw new InputError('invalid-option', `a control reads Taylor coefficients, so the method ${name} takes none.`);
  const tableau = tableauOf(name, order);
  if (step) return tableau;
  if (tolerances.least === -tolerances.bits && tolerances.bits / estimateOrder(tableau) > MOST_DEFAULT_EFFORT)
    throw new InputError(
      'missing-option',
      `the method ${name} would take too many steps to reach the precision of ${arithmetic.name}. Give it a step or a tolerance.`,
    );
  return tableau.embedded ? tableau : doubled(tableau);
}

function methodOf(name: RungeKuttaName): Method {
  const highest = Math.max(...ordersOf(name)) + 1;
  return {
    name,
    dense: true,
    piecewise: true,
    stiffStep: () => 1.5,
    floor: (_, largest, { hasAbsolute }) => (hasAbsolute ? -Infinity : largest + SMALLEST_SHARE),
    // A step of order p meets a tolerance only if it is a few times tolerance^(1/p) of the time scale.
    fallPerStep: ({ step, tolerances }) => (step ? Infinity : 8 * 2 ** (tolerances.least / highest)),
    create: (system, settings, clock) => new RungeKuttaStepper(tableauFor(name, settings), system, settings, clock),
  };
}

export const RUNGE_KUTTA_METHODS = Object.fromEntries(
  RUNGE_KUTTA_NAMES.map((name) => [name, methodOf(name)]),
) as Record<RungeKuttaName, Method>;
