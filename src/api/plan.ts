/** Chooses the solver that a model needs. */
import { arithmeticOf } from '../integrator/arithmetics.js';
import { Flow } from '../integrator/flow.js';
import { approximate, readGivens, type Givens } from '../integrator/givens.js';
import { inLocalTime, lateStartNotes } from '../integrator/local-time.js';
import { methodNamed } from '../integrator/methods.js';
import { problemOf } from '../integrator/problem.js';
import { plainView, Run, type Plan } from '../integrator/run.js';
import { readDirections, sensitivityView } from '../integrator/sensitivity.js';
import { readSettings, widenSettings } from '../integrator/settings.js';
import { startNotes } from '../integrator/start-notes.js';
import { variationOf } from '../integrator/variational.js';
import { encloses } from '../arithmetic/arithmetic.js';
import { isComplex } from '../arithmetic/complex.js';
import * as Q from '../arithmetic/exact.js';
import { gridView, refuseLimiter } from '../lines/view.js';
import { derivedStarts, withStartsAsConditions } from '../model/derived-starts.js';
import { kindsOf, refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { boundaryRun } from '../problems/boundary/run.js';
import { constrainedRun } from '../problems/constrained/run.js';
import { refuseUnproved } from '../problems/intervals/refusals.js';
import { IntervalRun } from '../problems/intervals/run.js';
import { onOneSheet, withoutSheets } from '../problems/path/sheets.js';
import { InputError } from '../support/errors.js';
import { delayFlow } from '../problems/delay/flow.js';
import type { SolveOptions } from './options.js';

/** The settings that a file for `taylor` carries, where the caller gives none. */
export function withDefaults<T>(model: Model, options: SolveOptions<T>): SolveOptions<T> {
  if (!model.defaults) return options;
  const arithmetic = arithmeticOf(options);
  const params = new Map([...model.params].map(([name, { value }]) => [name, value]));
  const filled: Record<string, unknown> = { ...options };
  for (const name of ['to', 'tolerance', 'absoluteTolerance', 'step'] as const) {
    const expression = model.defaults[name];
    if (!expression || filled[name] !== undefined) continue;
    const value = approximate(expression, params, arithmetic);
    const { num, den } = Q.reduce(value);
    filled[name] = name === 'to' && value.doubt ? value : `${num}/${den}`;
  }
  return filled;
}

function refuseSensitivity({ sensitivity }: Pick<SolveOptions, 'sensitivity'>, kind: string): void {
  if (sensitivity) throw new InputError('not-supported', `sensitivities are not available for a model with ${kind}.`);
}

/** The parts of a run of an initial value problem. */
export function planProblem<T>(model: Model, options: SolveOptions<T>, givens: Givens<T>): Plan<T> {
  const arithmetic = arithmeticOf(options);
  const settings = readSettings(options, model.variables, arithmetic);
  const method = methodNamed(options.method);
  if (!method.piecewise) refuseLimiter(model);
  const variation = options.sensitivity
    ? variationOf(model, readDirections(model, options.sensitivity), givens)
    : undefined;
  const problem = variation?.problem(givens, arithmetic) ?? problemOf(model, givens, arithmetic);
  const view = model.grid ? gridView(model, model.grid, arithmetic, problem.constants) : plainView<T>(model.variables);
  return { problem, settings, method, view: variation ? sensitivityView(variation, view) : view };
}

/** The run of a model, not yet begun. */
export function planRun<T>(written: Model, options: SolveOptions<T>): Run<T> {
  const model = findsSources(written, options) ? withStartsAsConditions(written) : written;
  const A = arithmeticOf(options);
  const givens = readGivens(model, options, A);
  const run = runOfKind(model, options, givens);
  const { problem, settings } = run.flow;
  const late = encloses(A) ? [] : lateStartNotes(problem, Math.max(settings.tolerances.least, -A.bits));
  run.notes = [...startNotes(model, givens), ...late, ...run.notes];
  return run;
}

/** With `y(0) = 2*x(0)`, a caller who gives y and leaves x open asks for the x that fits. */
function findsSources<T>(model: Model, options: SolveOptions<T>): boolean {
  const derived = derivedStarts(model);
  if (derived.size === 0 || kindsOf(model).size > 0) return false;
  const { initial, params } = readGivens(withStartsAsConditions(model), options, arithmeticOf(options));
  const isOpen = model.variables.some((name) => !derived.has(name) && !initial.has(name));
  const isGuessed = [...initial.values(), ...params.values()].some(({ guess }) => guess);
  return (isOpen || isGuessed) && [...derived.keys()].some((name) => initial.has(name));
}

function runOfKind<T>(model: Model, options: SolveOptions<T>, givens: Givens<T>): Run<T> {
  const arithmetic = arithmeticOf(options);
  if (encloses(arithmetic)) {
    refuseUnproved(arithmetic, model, givens, options);
    return new IntervalRun(arithmetic, planProblem(model, options, givens), options);
  }
  if (kindsOf(model).has('boundary conditions')) {
    refuseKinds(model, 'the solver for boundary conditions', ['constraints', 'delays']);
    refuseSensitivity(options, 'boundary conditions');
    return boundaryRun(model, options, arithmetic, methodNamed(options.method));
  }
  if (kindsOf(model).has('constraints')) {
    refuseKinds(model, 'the solver for constraints', ['delays']);
    refuseSensitivity(options, 'constraints');
    return constrainedRun(model, options, arithmetic, methodNamed(options.method));
  }
  if (kindsOf(model).has('delays')) {
    refuseSensitivity(options, 'delays');
    const settings = readSettings(options, model.variables, arithmetic);
    const flow = delayFlow(model, givens, settings, methodNamed(options.method));
    return new Run(flow, options, plainView(model.variables));
  }
  const { problem: given, settings, method, view } = planProblem(model, options, givens);
  const problem = isComplex(arithmetic) ? onOneSheet(given) : inLocalTime(given);
  const flow = new Flow(problem, widenSettings(settings, problem.model.variables.length), method);
  return new Run(flow, options, problem === given ? view : withoutSheets(view, given.model.variables.length));
}
