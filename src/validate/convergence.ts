/** The order that a solver shows. */
import { modelOf } from '../api/model.js';
import type { Only } from '../api/options.js';
import { isReal, type RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { isNumeric, numericOf, type Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import {
  approximate,
  paramValues,
  readExact,
  readGivens,
  START_OPTIONS,
  type StartOptions,
} from '../integrator/givens.js';
import type { MethodName } from '../integrator/methods.js';
import { readPositive } from '../integrator/settings.js';
import { sizeOf } from '../integrator/sizes.js';
import type { Model } from '../model/model.js';
import { InputError, TaylorjetError } from '../support/errors.js';
import { mergeNotes, type Note } from '../support/notes.js';
import { checkOptionNames } from '../support/options.js';
import { check } from './check/check.js';
import { notesOf } from './check/report.js';
import { equations, type Equations } from './equations.js';

/** What a solver is asked to do: the problem, with a step and their count, or else a tolerance. */
export interface Trial<T = number> extends Equations<T> {
  readonly to: T;
  /** With the sign of the run. */
  readonly step: T;
  /** So many steps reach the end. */
  readonly count: number;
  readonly tolerance: T;
}

/** Gives the state at the end, as a list or by name. */
export type Solver<T = number> = (trial: Trial<T>) => ArrayLike<T | Numeric> | Readonly<Record<string, T | Numeric>>;

export interface ConvergenceOptions<T = number> extends StartOptions {
  readonly to: Numeric;
  /** Lengths of steps. Each is shortened, if need be, so that a whole number of them reaches the end. */
  readonly steps?: readonly Numeric[];
  readonly tolerances?: readonly Numeric[];
  /** That of the solver, and of the result. */
  readonly arithmetic?: RealArithmetic<T>;
  /** The method of the reference. */
  readonly method?: MethodName;
}

export interface ConvergenceRun<T = number> {
  readonly step?: T;
  readonly tolerance?: T;
  /** The largest absolute error at the end. Absent if the solver gave a value that is not finite. */
  readonly error?: T;
  /** Calls of the right-hand side. */
  readonly evaluations: number;
  /** The order between the run before and this one. */
  readonly order?: number;
  /** Whether the error is so small that rounding may rule it. */
  readonly rounded: boolean;
}

export interface Convergence<T = number> {
  /**
   * With steps, the slope between the two finest runs that rounding does not rule. With tolerances, the slope of the
   * error against the evaluations, fitted over all such runs. NaN if there are not two.
   */
  readonly order: number;
  /** With tolerances: the error goes as the tolerance to this power. */
  readonly proportionality?: number;
  /** From the coarsest to the finest. */
  readonly runs: ConvergenceRun<T>[];
  readonly notes: Note[];
}

/** Errors under 2^this roundings of the state, times the root of the work, may be those of rounding. */
const ROUNDING_BITS = 4;

const NO_ORDER: Note = {
  code: 'no-order',
  message: 'there is no order, since fewer than two runs have an error that is finite and above that of rounding.',
};

/** The slope of the least-squares line. */
function slopeOf(points: readonly (readonly [number, number])[]): number {
  const [x, y] = [0, 1].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
  const moment = (k: number, mean: number): number => points.reduce((sum, p) => sum + (p[0] - x) * (p[k] - mean), 0);
  return points.length > 1 && moment(0, x) > 0 ? moment(1, y) / moment(0, x) : NaN;
}

/** From the largest down, with no two the same. A step is made to divide the span. */
function settingsOf({ steps, tolerances }: ConvergenceOptions<unknown>, span: Q.Exact, bits: number): Q.Exact[] {
  const given = steps ?? tolerances;
  if (!Array.isArray(given) || (steps && tolerances))
    throw new InputError('invalid-option', 'give a list of steps or a list of tolerances, such as steps: [0.1, 0.05].');
  const dividing = (step: Q.Exact): Q.Exact => {
    const count = Math.ceil(Q.toDouble(Q.div(span, step)) * (1 - 1e-12));
    if (!Number.isSafeInteger(count)) throw new InputError('size-limit', 'a step is too short ever to reach the end.');
    return Q.div(span, Q.ratio(Math.max(1, count)));
  };
  const settings = given
    .map((value) => readPositive(value, steps ? 'a step' : 'a tolerance', { bits }))
    .map((value) => (steps ? dividing(value) : value))
    .sort((a, b) => Q.compare(b, a))
    .filter((value, i, all) => i === 0 || Q.compare(value, all[i - 1]) !== 0);
  if (settings.length > 1) return settings;
  throw new InputError('invalid-option', `an order needs at least two different ${steps ? 'steps' : 'tolerances'}.`);
}

function stateOf<T>(result: unknown, variables: readonly string[], A: RealArithmetic<T>): unknown[] {
  const fields = Object(result) as Record<string, unknown>;
  const listed = Array.isArray(result) || ArrayBuffer.isView(result);
  const values = listed ? Array.from(result as unknown[]) : variables.map((name) => fields[name]);
  if (values.length !== variables.length || values.includes(undefined)) {
    const fault =
      result instanceof Promise ? 'not a promise of it' : `as a list of ${variables.length} values or by name`;
    throw new InputError('invalid-option', `the solver must return the state at the end, ${fault}.`);
  }
  return values.map((value) => (!isNumeric(value) && A.isValue(value) ? numericOf(A.toExact(value)) : value));
}

/** Runs a solver at several steps or tolerances, and measures how its error at the end falls. */
export function convergence<T = number>(
  source: Model | string,
  solver: Solver<Only<T>>,
  options: ConvergenceOptions<T>,
): Convergence<T> {
  checkOptionNames(options, ['to', 'steps', 'tolerances', 'arithmetic', 'method', ...START_OPTIONS]);
  if (typeof solver !== 'function') throw new InputError('invalid-option', 'the solver must be a function.');
  if (options.to === undefined) throw new InputError('missing-option', 'give the end of the run, by the option to.');
  const { steps, method, initial, params, from } = options;
  const [model, A, start] = [modelOf(source), arithmeticOf(options), { initial, params, from }];
  if (!isReal(A)) throw new InputError('invalid-option', `an error needs a real arithmetic, and ${A.name} is not one.`);
  const problem = equations(model, { ...start, arithmetic: A });
  const givens = readGivens(model, start);
  const end = readExact(options.to, 'the end time', A);
  const span = Q.sub(end, approximate(givens.start, paramValues(givens), A));
  if (span.num === 0n) throw new InputError('invalid-option', 'the run must end at another time than it starts.');
  const log2Start = sizeOf(A, problem.initial);

  const measured = settingsOf(options, Q.abs(span), A.bits).map((setting) => {
    let evaluations = 0;
    const rates = (t: T, state: T[], out: T[]): T[] => (evaluations++, problem.rates(t, state, out));
    const value = A.fromExact(setting);
    const asked = steps
      ? { step: span.num < 0n ? A.neg(value) : value, count: Number(Q.floor(Q.div(Q.abs(span), setting))) }
      : { tolerance: value };
    const state = stateOf(
      solver({ ...problem, rates, to: A.fromExact(end), ...asked } as Trial<T>),
      model.variables,
      A,
    );
    const own = { method, local: false, arithmetic: bigfloat(20), file: "the solver's result" };
    const report = check<BigFloat>(model, [[numericOf(end), ...state]], { ...start, ...own });
    if (report.firstUndecided)
      throw new TaylorjetError('no-reference', report.firstUndecided.message.replace(/^.*?: /, ''));
    const error = report.passed ? own.arithmetic.toExact(report.maxError) : undefined;
    const log2Error = error ? Q.log2Abs(error) : NaN;
    const log2Size = error
      ? state.reduce((most: number, x) => Math.max(most, Q.log2Abs(readExact(x, 'a value', A))), log2Start)
      : 0;
    const noise = log2Size - A.bits + ROUNDING_BITS + Math.log2(Math.max(1, evaluations, asked.count ?? 0)) / 2;
    const rounded = log2Error <= noise;
    return { value, error, evaluations, log2Setting: Q.log2Abs(setting), log2Error, rounded, notes: notesOf(report) };
  });

  type Measured = (typeof measured)[number];
  const slope = (runs: Measured[], x = (run: Measured): number => run.log2Setting): number =>
    slopeOf(runs.map((run) => [x(run), run.log2Error]));
  const orderOf = (runs: Measured[]): number =>
    steps ? slope(runs) : -slope(runs, ({ evaluations }) => Math.log2(evaluations));
  const runs = measured.map(({ value, error, evaluations, rounded }, i): ConvergenceRun<T> => {
    const order = i > 0 ? orderOf(measured.slice(i - 1, i + 1)) : NaN;
    return {
      [steps ? 'step' : 'tolerance']: value,
      ...(error && { error: A.fromExact(error) }),
      evaluations,
      ...(Number.isFinite(order) && { order }),
      rounded,
    };
  });
  // Past the first run that rounding rules, a larger error is rounding's too.
  const cut = measured.findIndex(({ rounded }) => rounded);
  const usable = measured.slice(0, cut < 0 ? undefined : cut).filter(({ error }) => error);
  const notes = mergeNotes(...measured.map((run) => run.notes), usable.length < 2 ? [NO_ORDER] : []);
  if (steps) return { order: orderOf(usable.slice(-2)), runs, notes };
  return { order: orderOf(usable), proportionality: slope(usable), runs, notes };
}
