import { isReal, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { fromDouble, type Exact } from '../arithmetic/exact.js';
import { interval, IntervalArithmetic, type Interval } from '../arithmetic/interval/interval.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import { isInRange, missingBits, outOfRange, refine, zeroNotes } from '../enclosure/run/correct-digits.js';
import { ProofProblem } from '../enclosure/setup/problem.js';
import { Proof } from '../enclosure/run/proof.js';
import { EnclosureError, type Enclosure } from '../enclosure/run/result.js';
import { workingBits } from '../enclosure/step/solver.js';
import { readTimes } from '../enclosure/run/times.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { readGivens, START_OPTIONS, type StartOptions } from '../integrator/givens.js';
import { TIME_OPTIONS, type TimeOptions } from '../integrator/schedule.js';
import { readDirections } from '../integrator/sensitivity.js';
import { MAX_ORDER, readSettings } from '../integrator/settings.js';
import { arrange, refuseLimiter } from '../lines/view.js';
import type { Model } from '../model/model.js';
import { InputError } from '../support/errors.js';
import { checkFlag, checkOptionNames, checkWholeNumber } from '../support/options.js';
import { modelOf } from './model.js';
import type { Only } from './options.js';

export interface EncloseOptions<T = number> extends StartOptions<Only<T> | Interval<Only<T>>>, TimeOptions<Only<T>> {
  /** The type and the precision of the bounds. `interval(a)` means the same as `a`. */
  readonly arithmetic?: Arithmetic<T> | IntervalArithmetic<T>;
  /** Find the precision that proves this many significant digits. `arithmetic` then gives only the type. */
  readonly correctDigits?: number;
  /** Sample at the start and at the end of every step, and enclose each whole step. */
  readonly everyStep?: boolean;
  /** Enclose the derivative of the end with respect to all start values and parameters, or to those that are named. */
  readonly sensitivity?: boolean | readonly string[];
  /** Cut the ranges into this many pieces, and join their enclosures. */
  readonly split?: number;
  /** The relative truncation error that a step may add. By default, well under the arithmetic's precision. */
  readonly tolerance?: Numeric;
  readonly order?: number;
  /** The budget of steps for each piece; Infinity for none. */
  readonly maxSteps?: number;
}

// prettier-ignore
const OPTIONS = [
  'arithmetic', 'correctDigits', 'everyStep', 'sensitivity', 'split', 'tolerance', 'order', 'maxSteps',
  ...START_OPTIONS, ...TIME_OPTIONS,
];

export const DEFAULT_PROOF_STEPS = 1_000_000;
const MAX_PIECES = 4096;
export const MAX_CORRECT_DIGITS = 10_000;
/** Fewer bits would be no quicker. */
const LEAST_BITS = 53;
/** Bounds with `correctDigits` have this many more, so that rounding them outward spoils none. */
const SHOWN_GUARD_DIGITS = 3;

/** The arithmetic of a result's ends. */
export function endsOf<T>({ arithmetic, correctDigits }: EncloseOptions<T>): RealArithmetic<T> {
  const given = arithmetic instanceof IntervalArithmetic ? arithmetic.base : arithmetic;
  const base = arithmeticOf({ arithmetic: given });
  if (!isReal(base))
    throw new InputError('invalid-option', `bounds need a real arithmetic, and ${base.name} is not one.`);
  if (correctDigits === undefined) {
    if (base.bits < Infinity) return base;
    throw new InputError('invalid-option', `bounds have to be rounded, so ${base.name} needs a number of digits.`);
  }
  const digits = checkWholeNumber('the number of correct digits', correctDigits, 1, MAX_CORRECT_DIGITS);
  const type = given === undefined ? (bigfloat(1) as RealArithmetic<unknown> as RealArithmetic<T>) : base;
  const ends = type.withDigits?.(digits + SHOWN_GUARD_DIGITS) ?? type;
  if (ends.digits >= digits + 2) return ends;
  throw new InputError(
    'invalid-option',
    `${ends.name} cannot show ${digits} correct digits. Leave the arithmetic out.`,
  );
}

/** Intervals, such as those of an earlier result, as ranges. A double reaches to its binary value and to its decimal. */
function withRanges<T>(values: unknown, ends: RealArithmetic<T>): StartOptions<T>['initial'] {
  if (typeof values !== 'object' || values === null || Array.isArray(values)) return values as undefined;
  const text = ({ num, den }: Exact): string => `${num}/${den}`;
  const exactly = (end: unknown, outer: string): unknown => {
    if (Number.isFinite(end)) return `${outer}(${end}, ${text(fromDouble(end as number))})`;
    return !isNumeric(end) && ends.isValue(end) ? text(ends.toExact(end)) : end;
  };
  const asRange = (x: unknown): unknown =>
    x instanceof Object && 'lo' in x && 'hi' in x ? [exactly(x.lo, 'min'), exactly(x.hi, 'max')] : x;
  const entries: [string, unknown][] = values instanceof Map ? [...values] : Object.entries(values);
  return Object.fromEntries(
    entries.map(([name, value]) => [name, Array.isArray(value) ? value.map(asRange) : asRange(value)]),
  ) as StartOptions<T>['initial'];
}

function prover<T>(model: Model, options: EncloseOptions<T>, ends: RealArithmetic<T>): (bits: number) => Proof {
  const { from, tolerance, maxSteps = DEFAULT_PROOF_STEPS, correctDigits } = options;
  refuseLimiter(model);
  const shown = model.grid && arrange(model, model.grid);
  if (correctDigits !== undefined && (tolerance ?? options.order) !== undefined)
    throw new InputError('invalid-option', 'correct digits set the tolerance and the order. Give one or the other.');
  const [initial, params] = [options.initial, options.params].map((values) => withRanges(values, ends));
  const givens = readGivens(model, { initial, params, from }, ends);
  const settings = readSettings({ tolerance, maxSteps }, model.variables, ends);
  const log2Tolerance = tolerance === undefined ? undefined : settings.tolerances.least;
  const order = options.order === undefined ? undefined : checkWholeNumber('the order', options.order, 3, MAX_ORDER);
  const split = checkWholeNumber('the number of pieces', options.split ?? 1, 1, MAX_PIECES);
  const everyStep = checkFlag('everyStep', options.everyStep);
  const { sensitivity = false } = options;
  const directions = sensitivity === false ? [] : readDirections(model, sensitivity);
  // An iterator can be read only once, and there may be several attempts.
  const at = options.at instanceof Object && Symbol.iterator in options.at ? [...options.at] : options.at;
  return (bits) => {
    const problem = new ProofProblem(model, givens, { bits, log2Tolerance, order }, directions);
    const defaultEnd = options.to === undefined && at === undefined ? model.defaults?.to : undefined;
    const known = defaultEnd && problem.start.constants(defaultEnd, workingBits(bits));
    const times = known
      ? readTimes(problem.startTime, { ...options, to: `${known[0].num}/${known[0].den}` }, ends, workingBits(bits))
      : readTimes(problem.startTime, { ...options, at }, ends, workingBits(bits));
    return new Proof(problem, { times: { ...times, end: known ?? times.end }, everyStep, maxSteps, split, shown });
  };
}

/**
 * Proves that the solution from every point of the start exists up to the end and is unique, and gives bounds that hold
 * it. If that cannot be proved, it throws an `EnclosureError`.
 */
export function enclose(
  source: Model | string,
  options: EncloseOptions<BigFloat> & { readonly correctDigits: number; readonly arithmetic?: undefined },
): Enclosure<BigFloat>;
export function enclose<T = number>(source: Model | string, options?: EncloseOptions<T>): Enclosure<T>;
export function enclose<T>(source: Model | string, options: EncloseOptions<T> = {}): Enclosure<T> {
  checkOptionNames(options, OPTIONS);
  const ends = endsOf(options);
  const attempt = prover(modelOf(source), options, ends);
  const { correctDigits } = options;
  const proof =
    correctDigits === undefined
      ? attempt(Math.max(LEAST_BITS, Math.ceil(ends.bits)))
      : refine(correctDigits, attempt, LEAST_BITS);
  const result = proof.enclosure(ends);
  const { failure } = proof;
  if (failure) throw new EnclosureError(failure.code, proof.explain(failure), failure.place, result);

  const huge = Object.keys(result.state).find((name) => interval(ends).log2Abs(result.state[name]) === Infinity);
  if (huge !== undefined)
    throw new EnclosureError(
      'overflow',
      `${huge} grows too large for ${ends.name}. Use more digits.`,
      undefined,
      result,
    );
  if (correctDigits === undefined) return result;

  const values = proof.values();
  const bounds = values.map(([, own]) => own);
  if (!bounds.every((x) => isInRange(x, ends)))
    throw new EnclosureError('overflow', outOfRange(ends), undefined, result);
  if (missingBits(bounds, correctDigits) > 0) {
    const cause = proof.hasRanges ? 'the ranges at the start leave too wide a set. Narrow them' : 'Ask for fewer';
    const reason = `${correctDigits} correct digits cannot be proved at any precision${proof.hasRanges ? ':' : '.'} ${cause}.`;
    throw new EnclosureError('too-few-digits', reason, undefined, result);
  }
  return { ...result, notes: [...result.notes, ...zeroNotes(values)] };
}
