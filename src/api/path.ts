/** The option `path` of `solve`. */
import { isReal, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import { complex, isComplex, type Complex, type ComplexArithmetic } from '../arithmetic/complex.js';
import * as Q from '../arithmetic/exact.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { readGivens } from '../integrator/givens.js';
import { lateStartNotes } from '../integrator/local-time.js';
import type { Run } from '../integrator/run.js';
import { startNotes } from '../integrator/start-notes.js';
import { complexExact, looksComplex, type ComplexNumeric } from '../model/complex-constant.js';
import { refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { PathRun } from '../problems/path/run.js';
import { InputError, ModelError } from '../support/errors.js';
import type { Only, SolveOptions } from './options.js';
import { planProblem, withDefaults } from './plan.js';

/** A run along a path takes a real arithmetic or `complex` of one, and gives complex values either way. */
export type PathOptions<T = number> = Omit<SolveOptions<Complex<T>>, 'arithmetic' | 'from' | 'path'> & {
  readonly arithmetic?: RealArithmetic<T> | ComplexArithmetic<T>;
  readonly from?: ComplexNumeric<Only<T>>;
  readonly path: readonly ComplexNumeric<Only<T>>[];
};

const REFUSED = {
  to: 'A path ends at its last corner.',
  at: 'Make each time a corner: there is a sample at every corner.',
  dense: 'A path may come to one time on several sheets. Ask for samples by every or everyStep.',
  singularities: 'Map them from the real axis, or call jet at a point of the path.',
};

/** The arithmetic of a run along a path. */
export function pathArithmetic(A: Arithmetic<unknown>): ComplexArithmetic<unknown> {
  if (isComplex(A)) return A;
  if (isReal(A)) return complex(A);
  throw new InputError('not-supported', `a path needs complex numbers, which cannot be built over ${A.name}.`);
}

export function beginPath(model: Model, given: SolveOptions<unknown>): Run<Complex<unknown>> {
  for (const [name, advice] of Object.entries(REFUSED))
    if (![undefined, false].includes(given[name as keyof typeof REFUSED] as false))
      throw new InputError('not-supported', `path and ${name} cannot be given together. ${advice}`);
  refuseKinds(model, 'a complex path');
  if (model.grid)
    throw new ModelError('not-supported', 'a complex path cannot take a model with a grid.', model.grid.place);
  const { path, from } = given;
  if (!Array.isArray(path) || path.length === 0)
    throw new InputError('invalid-option', "path must be a list of corners, such as ['1+0.5i', 2].");

  const arithmetic = pathArithmetic(arithmeticOf(given));
  const aside = looksComplex(from);
  const options = withDefaults(model, { ...given, arithmetic, from: aside ? undefined : from } as SolveOptions<
    Complex<unknown>
  >);
  const givens = readGivens(model, options, arithmetic);
  const plan = planProblem(model, options, givens);
  const start = aside ? complexExact(from, 'the start time', arithmetic.real) : { re: plan.problem.start, im: Q.ZERO };
  const corners = path.map((corner, k) => complexExact(corner, `corner ${k + 1} of the path`, arithmetic.real));
  const run = new PathRun(plan, [start, ...corners], options as ConstructorParameters<typeof PathRun>[2]);
  run.notes = [...startNotes(model, givens), ...lateStartNotes(plan.problem, plan.settings.tolerances.least)];
  run.begin();
  return run;
}
