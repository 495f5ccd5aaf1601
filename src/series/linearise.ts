/** All that can be known of an equilibrium before the long work: that it is one, its modes, and its resonances. */
import { isIntervals, type Arithmetic } from '../arithmetic/arithmetic.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { MAX_DIGITS } from '../arithmetic/domain.js';
import * as Q from '../arithmetic/exact.js';
import { innerProduct } from '../arithmetic/matrix.js';
import type { Given, Hamiltonian } from '../model/model.js';
import { InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { brief, converted, isExact, middleOf, signOf, valueOfGiven } from './coefficients.js';
import { encloseEquilibrium } from './equilibrium.js';
import type { Centre } from './expand.js';
import * as G from './graded.js';
import { Harmonics, leadingSign, lengthOf } from './indexing.js';
import { normalModes, type Mode } from './modes.js';
import { Polynomial } from './polynomial.js';
import { printCombination } from './print.js';
import { ResonanceModule } from './resonance.js';
import { polynomials } from './ring.js';
import { trustedBits } from './spectrum.js';

export interface LinearOptions<T> {
  /** Of the results. */
  readonly arithmetic: Arithmetic<T>;
  /** The precision that the caller asked for, which guard digits do not change. */
  readonly asked: { readonly digits: number; readonly bits: number };
  readonly degree: number;
  readonly resonances: readonly (readonly number[])[];
  readonly minDivisor: Q.Exact;
}

export interface Linearisation<T> {
  /** In intervals, its point is a box that is proved to hold the equilibrium. */
  readonly centre: Centre;
  readonly notes: readonly Note[];
  readonly modes: readonly Mode<T>[];
  readonly module: ResonanceModule;
  /** `<k, omega>`, or nothing for a harmonic of the module. */
  divisor(k: readonly number[]): T | undefined;
}

/** A slope may be this many bits above rounding, since the point itself may have been given in rounded digits. */
const SLOPE_SLACK_BITS = 6;

/**
 * A rounded arithmetic cannot tell a resonance from a near one, nor a zero frequency from a slow one, so this step is
 * done with three times its digits. Its results are then correct to the last place, whatever their condition.
 */
export function linearise<T>(hamiltonian: Hamiltonian, centre: Centre, options: LinearOptions<T>): Linearisation<T> {
  const A = options.arithmetic;
  if (isExact(A) || isIntervals(A)) return lineariseIn(A, hamiltonian, centre, options);
  const digits = Math.min(2 * options.asked.digits + A.digits + 30, MAX_DIGITS - 20);
  return lineariseIn(bigfloat(digits), hamiltonian, centre, options);
}

function lineariseIn<T, W>(
  W: Arithmetic<W>,
  hamiltonian: Hamiltonian,
  given: Centre,
  options: LinearOptions<T>,
): Linearisation<T> {
  const A = options.arithmetic;
  const names = [...hamiltonian.coordinates, ...hamiltonian.momenta];
  const gradient = <V>(arithmetic: Arithmetic<V>, at: Centre): Polynomial<V>[] => {
    const energy = lowTerms(arithmetic, hamiltonian, at, 2);
    return names.map((name) => energy.derivative(name));
  };
  const modesOf = (slopes: readonly Polynomial<W>[]): Mode<W>[] =>
    normalModes(
      W,
      slopes.map((slope) => names.map((name) => slope.derivative(name).constant)),
      names,
    );
  const slopes = gradient(W, given);
  checkEquilibrium(options.asked.bits, slopes, given, () => lowTerms(W, hamiltonian, given, 4));
  let modes = modesOf(slopes);
  const isSure = !isIntervals(W) || slopes.every(({ constant }) => W.log2Abs(constant) === -Infinity);
  const { centre, notes } = isSure
    ? { centre: given, notes: [] }
    : encloseEquilibrium(given, names, W.digits, gradient);
  if (!isSure) modes = modesOf(gradient(W, centre));
  const frequencies = modes.map(({ frequency }) => frequency);
  const { module, divisors, harmonics, possible } = findDivisors(W, frequencies, options);
  const round = (x: W): T => converted(W, A, x);
  const rounded = divisors.map((divisor) => (divisor === undefined ? undefined : round(divisor)));
  return {
    centre,
    notes: [...notes, ...possible.map(possibleResonance)],
    modes: modes.map(({ frequency, weight, u, v }) => ({
      frequency: round(frequency),
      weight: round(weight),
      u: u.map(round),
      v: v.map(round),
    })),
    module,
    divisor: (k) => rounded[harmonics.index(k)],
  };
}

/** The first terms of the Hamiltonian. Those that are only rounding error change with the precision, and are dropped. */
function lowTerms<W>(W: Arithmetic<W>, hamiltonian: Hamiltonian, centre: Centre, degree: number): Polynomial<W> {
  const variables = [...hamiltonian.coordinates, ...hamiltonian.momenta];
  const expandIn = (arithmetic: Arithmetic<W>): Polynomial<W> => {
    const ring = polynomials({ variables, degree, arithmetic });
    const shifts = new Map(variables.map((name) => [name, ring.variable(name)]));
    return centre.expand([hamiltonian.expression], ring, shifts)[0];
  };
  const terms = expandIn(W);
  if (isExact(W) || isIntervals(W) || !W.withDigits) return terms;
  const H = terms.ring.algebra;
  const finer = expandIn(W.withDigits(W.digits + 20)).parts;
  const isSteady = (value: W, other: W): boolean => W.log2Abs(W.sub(value, other)) < W.log2Abs(value) - 8;
  return new Polynomial(
    terms.ring,
    terms.parts.map((part, d) => part.map(H, (value, rank) => (isSteady(value, finer[d].get(rank)) ? value : W.zero))),
  );
}

/**
 * A slope passes if moving the point by a rounding error could explain it. That error is relative to the point, or,
 * for a model whose origin was moved by hand, to the distance at which the slope stops being linear.
 */
function checkEquilibrium<W>(
  bits: number,
  slopes: readonly Polynomial<W>[],
  centre: Centre,
  quartic: () => Polynomial<W>,
): void {
  const { arithmetic: W, variables } = slopes[0].ring;
  const point = variables.map((name) => valueOfGiven(W, centre.about.get(name) as Given));
  let higher: Polynomial<W> | undefined;
  slopes.forEach((slope, i) => {
    if (signOf(W, slope.constant) === 0) return;
    if (!isExact(W) && !isIntervals(W)) {
      const { ring, parts } = (higher ??= quartic()).derivative(variables[i]);
      const size = (d: number): number => G.log2Largest(ring.algebra, parts.slice(d, d + 1));
      const linearReach = Math.min(0, size(1) - size(2), (size(1) - size(3)) / 2);
      const explained = variables.map(
        (name, j) => W.log2Abs(slope.derivative(name).constant) + Math.max(linearReach, W.log2Abs(point[j])),
      );
      if (W.log2Abs(slope.constant) <= Math.max(...explained) + SLOPE_SLACK_BITS - bits) return;
    }
    const where = point.every((x) => W.log2Abs(x) === -Infinity) ? 'the origin' : 'the point';
    throw new InputError(
      'not-equilibrium',
      `${where} is not an equilibrium: there dH/d${variables[i]} = ${brief(middleOf(W, slope.constant))}, not 0. ` +
        `Name an equilibrium with --about ${variables[i]}=VALUE, or the option about.`,
    );
  });
}

/** Every harmonic that the degree allows is resonant, or has a divisor that is not small. */
function findDivisors<W>(
  W: Arithmetic<W>,
  frequencies: readonly W[],
  { degree, resonances, minDivisor }: LinearOptions<unknown>,
): { module: ResonanceModule; divisors: (W | undefined)[]; harmonics: Harmonics; possible: (readonly number[])[] } {
  const harmonics = new Harmonics(frequencies.length);
  const module = new ResonanceModule(frequencies.length);
  for (const k of resonances) module.add(k);
  const sizes = frequencies.map((frequency) => W.log2Abs(frequency));
  const possible: (readonly number[])[] = [];
  const candidates = Array.from({ length: harmonics.count(degree) }, (_, index) => {
    const k = harmonics.vector(index);
    const value = innerProduct(
      W,
      k.map((multiple) => W.fromInteger(multiple)),
      frequencies,
    );
    const scale = k.reduce((sum, multiple, j) => G.log2Sum(sum, Math.log2(Math.abs(multiple)) + sizes[j]), -Infinity);
    const relative = W.log2Abs(value) - scale;
    // To keep a term is always sound, so an interval that may be zero counts as a resonance.
    const vanishes = isIntervals(W) ? signOf(W, value) === 0 : relative <= -trustedBits(W);
    if (vanishes && leadingSign(k) > 0 && !module.has(k)) {
      module.add(k);
      if (isIntervals(W) && W.log2Abs(value) > -Infinity) possible.push(k);
    }
    return { k, value, relative };
  });
  const least = Q.log2Abs(minDivisor);
  const divisors = candidates.map(({ k, value, relative }) => {
    if (module.has(k)) return undefined;
    const firstDegree = lengthOf(k) < 3 ? lengthOf(k) + 2 : lengthOf(k);
    if (relative >= least || firstDegree > degree) return value;
    const names = k.map((_, j) => `w${j + 1}`);
    const listed = frequencies.map((frequency) => brief(middleOf(W, frequency))).join(', ');
    throw new InputError(
      'small-divisor',
      `the frequencies ${listed} are nearly resonant: ${printCombination(names, k)} = ${brief(middleOf(W, value))} ` +
        `is a small divisor from degree ${firstDegree} on. Keep those terms with --resonance ${k.join()} ` +
        `(the option resonances), or divide anyway with a lower --min-divisor (minDivisor).`,
    );
  });
  return { module, divisors, harmonics, possible };
}

function possibleResonance(k: readonly number[]): Note {
  const combination = printCombination(
    k.map((_, j) => `w${j + 1}`),
    k,
  );
  return {
    code: 'possible-resonance',
    message: `intervals cannot tell whether ${combination} is zero, so the normal form keeps its terms, as for a resonance.`,
  };
}
