/** An integral is one more equation, `q' = integrand`, so it has the integrator's precision and its proofs. */
import { encloses, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import type { Complex } from '../arithmetic/complex.js';
import { interval, type Interval } from '../arithmetic/interval/interval.js';
import type { Numeric } from '../arithmetic/numeric.js';
import type { Bounds } from '../enclosure/numbers/bounds.js';
import {
  isInRange,
  missingBits,
  NEAR_ZERO,
  outOfRange,
  refine,
  zeroNotes,
  type Attempt,
} from '../enclosure/run/correct-digits.js';
import { EnclosureError, outward } from '../enclosure/run/result.js';
import { inliner, vanishes } from '../enclosure/setup/identity.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { paramValues, readGivens, type StartOptions } from '../integrator/givens.js';
import { CONTROL_OPTIONS, type ControlOptions } from '../integrator/settings.js';
import { difference } from '../model/algebra.js';
import type { ComplexNumeric } from '../model/complex-constant.js';
import { constantOf, constantSign } from '../model/constant.js';
import type { Expression } from '../model/expression.js';
import { kindsOf } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { INTEGRAL, withIntegral } from '../problems/integral.js';
import { InputError, TaylorjetError } from '../support/errors.js';
import { mergeNotes, type Note } from '../support/notes.js';
import { checkFlag, checkOptionNames } from '../support/options.js';
import { enclose, endsOf, MAX_CORRECT_DIGITS, type EncloseOptions } from './enclose.js';
import { modelOf } from './model.js';
import type { Only, SolveOptions } from './options.js';
import { solve } from './solve.js';

export interface QuadratureOptions<T = number> extends Omit<StartOptions<Only<T>>, 'from'>, ControlOptions<Only<T>> {
  /** The limits. With a model, the lower one is its start by default. */
  readonly from?: ComplexNumeric<Only<T>>;
  readonly to?: Numeric;
  /** In place of `to`: the corners of a contour in the complex plane. */
  readonly path?: readonly ComplexNumeric<Only<T>>[];
  /** The name of the variable of integration; t by default. */
  readonly variable?: string;
  /** A model, or its text, whose solution the integrand uses. */
  readonly model?: Model | string;
  readonly arithmetic?: Arithmetic<T>;
  /** Prove bounds on the integral. */
  readonly prove?: boolean;
  /** Prove this many significant digits. It implies `prove`. */
  readonly correctDigits?: number;
}

export interface Integral<T> {
  readonly value: T;
  /** The model's event that ended the integral before its upper limit, if one did. */
  readonly stoppedBy?: string;
  readonly stats: { readonly steps: number };
  readonly notes: Note[];
}

// prettier-ignore
const OPTIONS = [
  'from', 'to', 'path', 'variable', 'model', 'initial', 'params', 'arithmetic', 'prove', 'correctDigits', ...CONTROL_OPTIONS,
];

type Values = Record<string, unknown>;
type Go = (options: Values) => { state: Values; stoppedBy?: string; stats: { steps: number }; notes: Note[] };

/** The integral between two limits, neither of which need be the model's start. */
function between(model: Model, options: QuadratureOptions<unknown>, go: Go, A: Arithmetic<unknown>): Integral<unknown> {
  const { from, to } = options as { from: Numeric; to: Numeric };
  const params = paramValues(readGivens(model, { params: options.params }, arithmeticOf(options)));
  const [a, b] = [constantOf(from, 'from'), constantOf(to, 'to')];
  const side = (x: Expression, y: Expression): number => constantSign(difference(x, y), params);
  const sides = [side(a, model.start), side(b, model.start)];
  // A difference of two integrals from the start would cancel, and would need the integrand outside the limits.
  const approach = sides[0] === sides[1] && model.events.length === 0 && kindsOf(model).size === 0;
  const backward = approach && side(b, a) * sides[0] < 0;
  const [near, far] = backward ? [to, from] : [from, to];
  // A sign of zero may only mean that no difference was found, which is not enough for a proof.
  if (sides[0] === 0 && (!encloses(A) || vanishes(inliner(params)(difference(a, model.start)))))
    return endOf(go({ to }));
  const first = go({ to: near, bare: approach });
  if (first.stoppedBy !== undefined)
    throw new InputError('stopped', `the event ${first.stoppedBy} stops the model before the limit ${String(near)}.`);
  const second = go(approach ? { from: near, to: far, initial: first.state } : { to: far });
  const whole = second.state[INTEGRAL];
  const value = approach ? (backward ? A.neg(whole) : whole) : A.sub(whole, first.state[INTEGRAL]);
  const stats = { steps: first.stats.steps + second.stats.steps };
  return { ...endOf(second), value, stats, notes: mergeNotes(first.notes, second.notes) };
}

function endOf({ state, stoppedBy, stats, notes }: ReturnType<Go>): Integral<unknown> {
  return {
    value: state[INTEGRAL],
    ...(stoppedBy !== undefined && { stoppedBy }),
    stats: { steps: stats.steps },
    notes,
  };
}

type Proved = Integral<unknown> & { readonly value: Bounds };

function boundsOf(ends: RealArithmetic<unknown>, found: Integral<unknown>): Proved {
  const { lo, hi } = found.value as Interval<unknown>;
  return { ...found, value: [ends.toExact(lo), ends.toExact(hi)] };
}

/** With the note on the integral itself in place of that on all the variables. */
function withZeroNote(ends: RealArithmetic<unknown>, found: Integral<unknown>): Integral<unknown> {
  const others = found.notes.filter(({ code }) => code !== NEAR_ZERO);
  return { ...found, notes: [...others, ...zeroNotes([[INTEGRAL, boundsOf(ends, found).value]])] };
}

/** The two runs of `between` may lose digits from one to the other, or cancel, so they are asked for more until it has enough. */
function betweenToDigits(model: Model, options: QuadratureOptions<unknown>, go: Go, digits: number): Proved {
  const attempt = (bits: number): Attempt & { found: Proved } => {
    const own = {
      correctDigits: Math.min(Math.floor(bits * Math.log10(2)), MAX_CORRECT_DIGITS),
      arithmetic: undefined,
    };
    const ends = endsOf<unknown>(own);
    const withAnyDigits: Go = (limits) => {
      try {
        return go({ ...limits, ...own });
      } catch (error) {
        if (error instanceof EnclosureError && error.code === 'too-few-digits') return error.partial;
        throw error;
      }
    };
    const found = boundsOf(ends, between(model, options, withAnyDigits, interval(ends)));
    return { found, bounds: [found.value], progress: 1, hopeless: false };
  };
  const { found } = refine(digits, attempt, 0);
  if (missingBits([found.value], digits) <= 0) return found;
  throw new TaylorjetError(
    'too-few-digits',
    `${digits} correct digits cannot be proved at any precision. Ask for fewer, or narrow the ranges if there are any.`,
  );
}

/** The integral of an expression, which may use the solution of a model. */
export function quadrature(
  integrand: string,
  options: QuadratureOptions<BigFloat> & { readonly correctDigits: number; readonly arithmetic?: undefined },
): Integral<Interval<BigFloat>>;
export function quadrature<T = number>(
  integrand: string,
  options: QuadratureOptions<T> & ({ readonly prove: true } | { readonly correctDigits: number }),
): Integral<Interval<T>>;
export function quadrature<T = number>(
  integrand: string,
  options: Omit<QuadratureOptions<T>, 'arithmetic'> & {
    readonly path: readonly ComplexNumeric<Only<T>>[];
    readonly arithmetic?: RealArithmetic<T>;
  },
): Integral<Complex<T>>;
export function quadrature<T = number>(integrand: string, options: QuadratureOptions<T>): Integral<T>;
export function quadrature(integrand: string, given: object): Integral<unknown> {
  checkOptionNames(given, OPTIONS);
  const options = given as QuadratureOptions<unknown>;
  const { model: source, variable, from, to, path, prove, ...rest } = options;
  const proved = checkFlag('prove', prove) || options.correctDigits !== undefined;
  if ((to ?? path) === undefined || (from ?? source) === undefined)
    throw new InputError('missing-option', 'an integral needs its limits, as in { from: 0, to: 1 }.');
  if (path && proved) throw new InputError('not-supported', 'an integral along a complex path cannot be enclosed.');
  if (path && source !== undefined && from !== undefined)
    throw new InputError('not-supported', "with a model, a path sets out from the model's start. Leave out from.");

  const base = source === undefined ? undefined : modelOf(source);
  const text = typeof source === 'string' ? source : undefined;
  const model = withIntegral(integrand, { base, text, variable, params: Object.keys(options.params ?? {}) });
  const go: Go = ({ bare, ...limits }) => {
    const entries = Object.entries({ ...rest, ...limits }).filter(([, value]) => value !== undefined);
    const [subject, settings] = [bare && base ? base : model, Object.fromEntries(entries)];
    return proved
      ? enclose(subject, settings as EncloseOptions<unknown>)
      : solve(subject, settings as SolveOptions<unknown>);
  };
  const startsElsewhere = base && from !== undefined;
  if (!proved)
    return startsElsewhere ? between(model, options, go, arithmeticOf(options)) : endOf(go({ from, to, path }));

  const { correctDigits } = options;
  const ends = endsOf(rest as EncloseOptions<unknown>);
  const noted = (found: Integral<unknown>): Integral<unknown> =>
    correctDigits === undefined ? found : withZeroNote(ends, found);
  if (!startsElsewhere) return noted(endOf(go({ from, to })));
  const found =
    correctDigits === undefined
      ? boundsOf(ends, between(model, options, go, interval(ends)))
      : betweenToDigits(model, options, go, correctDigits);
  if (correctDigits !== undefined && !isInRange(found.value, ends))
    throw new TaylorjetError('overflow', outOfRange(ends));
  return noted({ ...found, value: outward(ends, found.value) });
}
