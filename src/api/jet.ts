import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { readGivens, START_OPTIONS, type StartOptions } from '../integrator/givens.js';
import { jetOf, type Jet } from '../integrator/jet.js';
import { problemOf } from '../integrator/problem.js';
import { MAX_ORDER } from '../integrator/settings.js';
import { startNotes } from '../integrator/start-notes.js';
import { kindsOf, refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { constrainedJet } from '../problems/constrained/run.js';
import { checkOptionNames, checkWholeNumber } from '../support/options.js';
import { modelOf } from './model.js';
import type { Only } from './options.js';

export interface JetOptions<T = number> extends StartOptions<Only<T>> {
  readonly arithmetic?: Arithmetic<T>;
  /** The highest order; 20 by default. */
  readonly order?: number;
}

/** The Taylor series of a model's solution about its start. */
export function jet<T = number>(source: Model | string, options: JetOptions<T> = {}): Jet<T> {
  checkOptionNames(options, ['arithmetic', 'order', ...START_OPTIONS]);
  const model = modelOf(source);
  refuseKinds(model, 'jet', ['boundary conditions', 'delays'], 'Use solve for it.');
  const arithmetic = arithmeticOf(options);
  const order = checkWholeNumber('the order', options.order ?? 20, 0, MAX_ORDER);
  const givens = readGivens(model, options, arithmetic);
  const found = kindsOf(model).has('constraints')
    ? constrainedJet(model, givens, arithmetic, order)
    : jetOf(problemOf(model, givens, arithmetic), order);
  return { ...found, notes: [...startNotes(model, givens), ...found.notes] };
}
