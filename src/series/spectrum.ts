/** The frequencies of a linear Hamiltonian system, or the reason why it has none. */
import { isIntervals, type Arithmetic } from '../arithmetic/arithmetic.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { eigen } from '../arithmetic/eigen.js';
import * as Q from '../arithmetic/exact.js';
import { multiply, type Matrix } from '../arithmetic/matrix.js';
import { ArithmeticError, InputError } from '../support/errors.js';
import { between, boundsOf, brief, isExact, middleOf, signOf } from './coefficients.js';

export interface Frequency<W> {
  /** Positive. */
  readonly value: W;
  readonly square: W;
  readonly multiplicity: number;
}

export function notElliptic(names: readonly string[], cause: string): InputError {
  return new InputError(
    'not-elliptic',
    `the equilibrium is not elliptic: in ${names.join(', ')} the linearised flow ${cause}. ` +
      'A Birkhoff normal form needs every mode to be an oscillation.',
  );
}

const ZERO_FREQUENCY = 'has a zero frequency';
const unstable = (rate: Q.Exact): string => `has an eigenvalue of real part ${brief(rate)}`;

function irrational(names: readonly string[], value: Q.Exact): ArithmeticError {
  return new ArithmeticError(
    'irrational',
    `the frequency ${brief(value)} of ${names.join(', ')} is irrational. Use a rounded arithmetic, or rescale the time.`,
  );
}

function unproved(names: readonly string[]): InputError {
  return new InputError(
    'not-elliptic',
    `intervals cannot prove that the frequencies of ${names.join(', ')} are real, distinct and not zero. ` +
      'Use more digits or narrower parameters. If they are equal, write the quadratic part as uncoupled oscillators.',
  );
}

/** Values closer than 2^-(this) of their scale are taken as equal. A defective double root splits by half the bits. */
export function trustedBits<W>(W: Arithmetic<W>): number {
  return W.bits / 3;
}

/** The distinct frequencies of `x' = flow x`, from the highest down. `names` are the variables, for messages. */
export function frequencies<W>(W: Arithmetic<W>, flow: Matrix<W>, names: readonly string[]): Frequency<W>[] {
  if (flow.length === 2) return [single(W, flow, names)];
  const middle = flow.map((row) => row.map((entry) => middleOf(W, entry)));
  if (isExact(W)) return rationalFrequencies(W, middle, names);
  const roots = approximate(middle, isIntervals(W) ? 3 * W.digits + 20 : W.digits, names);
  if (isIntervals(W)) return provedFrequencies(W, flow, roots, names);
  return roots.map(({ value, multiplicity }) => frequency(W, W.fromExact(value), multiplicity));
}

function frequency<W>(W: Arithmetic<W>, value: W, multiplicity: number): Frequency<W> {
  return { value, square: W.mul(value, value), multiplicity };
}

function single<W>(W: Arithmetic<W>, [[a, b], [c, d]]: Matrix<W>, names: readonly string[]): Frequency<W> {
  const square = W.sub(W.mul(a, d), W.mul(b, c));
  const size = W.log2Abs(square);
  if (size === -Infinity || (!isIntervals(W) && size < W.log2Abs(W.mul(b, c)) - 2 * trustedBits(W)))
    throw notElliptic(names, ZERO_FREQUENCY);
  const sign = signOf(W, square);
  if (sign < 0) throw notElliptic(names, unstable(Q.fromLog2(size / 2)));
  if (sign === 0) throw unproved(names);
  try {
    return { value: W.call('sqrt', square), square, multiplicity: 1 };
  } catch (error) {
    throw error instanceof ArithmeticError && error.code === 'irrational'
      ? irrational(names, Q.fromLog2(size / 2))
      : error;
  }
}

interface Root {
  readonly value: Q.Exact;
  multiplicity: number;
}

/** The largest geometric mean of the entries round a cycle: a scale for the eigenvalues that no change of units alters. */
function log2Rate(flow: Matrix<Q.Exact>): number {
  const sizes = flow.map((row) => row.map(Q.log2Abs));
  let rate = -Infinity;
  for (let length = 1, paths = sizes; length <= sizes.length; length++) {
    rate = Math.max(rate, ...paths.map((row, i) => row[i] / length));
    paths = paths.map((row) => row.map((_, j) => Math.max(...row.map((size, k) => size + sizes[k][j]))));
  }
  return rate;
}

function approximate(flow: Matrix<Q.Exact>, digits: number, names: readonly string[]): Root[] {
  const F = bigfloat(digits);
  const { values } = eigen(
    F,
    flow.map((row) => row.map((entry) => F.fromExact(entry))),
  );
  const noise = Math.max(...values.flatMap(({ re, im }) => [F.log2Abs(re), F.log2Abs(im)])) - trustedBits(F);
  const growing = values.map(({ re }) => re).reduce((x, y) => (F.compare(x, y) > 0 ? x : y));
  // A zero eigenvalue may be fourfold, and then rounding spreads it round a circle.
  const scale = log2Rate(flow);
  if (
    scale === -Infinity ||
    values.every(({ re, im }) => Math.max(F.log2Abs(re), F.log2Abs(im)) <= scale - F.bits / (flow.length + 1))
  )
    throw notElliptic(names, ZERO_FREQUENCY);
  if (F.log2Abs(growing) > noise) throw notElliptic(names, unstable(F.toExact(growing)));
  if (values.some(({ im }) => F.log2Abs(im) <= noise)) throw notElliptic(names, ZERO_FREQUENCY);
  const falling = values.map(({ im }) => im).sort((x, y) => F.compare(y, x));
  const roots: Root[] = [];
  falling.slice(0, flow.length / 2).forEach((value, i) => {
    if (i > 0 && F.log2Abs(F.sub(falling[i - 1], value)) <= noise) roots[roots.length - 1].multiplicity++;
    else roots.push({ value: F.toExact(value), multiplicity: 1 });
  });
  return roots;
}

/** An integer matrix has algebraic integers for eigenvalues, so a rational frequency has the entries' denominator. */
function rationalFrequencies<W>(W: Arithmetic<W>, flow: Matrix<Q.Exact>, names: readonly string[]): Frequency<W>[] {
  const entries = flow.flat().map(Q.reduce);
  const den = entries.reduce((common, entry) => (common / Q.gcd(common, entry.den)) * entry.den, 1n);
  const bits = Q.bitLength(den) + Math.max(0, ...entries.map(Q.log2Abs));
  return approximate(flow, Math.ceil((flow.length * bits) / 3) + 90, names).map(({ value, multiplicity }) => {
    const multiple = Q.mul(value, { num: den, den: 1n });
    const num = Q.floor(Q.add(multiple, { num: 1n, den: 2n }));
    if (Q.log2Abs(Q.sub(multiple, { num, den: 1n })) > -60) throw irrational(names, value);
    return frequency(W, W.fromExact({ num, den }), multiplicity);
  });
}

/** The squared frequencies are the `n` roots of a polynomial of degree `n`, so `n` disjoint changes of sign prove them. */
function provedFrequencies<W>(
  W: Arithmetic<W>,
  flow: Matrix<W>,
  roots: Root[],
  names: readonly string[],
): Frequency<W>[] {
  if (roots.length < flow.length / 2) throw unproved(names);
  const coefficients = characteristic(W, flow);
  const sign = (x: Q.Exact): number => {
    const point = W.fromExact(x);
    return signOf(
      W,
      coefficients.reduce((sum, coefficient) => W.add(W.mul(sum, point), coefficient)),
    );
  };
  const squares = roots.map(({ value }) => {
    const square = Q.mul(value, value);
    for (let exponent = 1 - Math.min(Math.floor(W.bits), 4096); exponent < 0; exponent++) {
      const radius = Q.mul(square, Q.dyadic(1n, exponent));
      const [lo, hi] = [Q.sub(square, radius), Q.add(square, radius)];
      if (sign(lo) * sign(hi) < 0) return between(W, lo, hi);
    }
    throw unproved(names);
  });
  if (squares.some((square, i) => i > 0 && Q.compare(boundsOf(W, square)[1], boundsOf(W, squares[i - 1])[0]) >= 0))
    throw unproved(names);
  return squares.map((square) => ({ value: W.call('sqrt', square), square, multiplicity: 1 }));
}

/** From the highest power down, by Newton's identities. Each squared frequency is twice an eigenvalue of `-flow^2`. */
function characteristic<W>(W: Arithmetic<W>, flow: Matrix<W>): W[] {
  const base = minusSquare(W, flow);
  const coefficients = [W.one];
  const powerSums = [W.zero];
  for (let k = 1, power = base; k <= flow.length / 2; k++, power = multiply(W, power, base)) {
    const trace = power.reduce((sum, row, i) => W.add(sum, row[i]), W.zero);
    powerSums.push(W.div(trace, W.fromInteger(2)));
    coefficients.push(W.div(W.dot(powerSums, 1, coefficients, k - 1, k), W.fromInteger(-k)));
  }
  return coefficients;
}

export function minusSquare<W>(W: Arithmetic<W>, matrix: Matrix<W>): Matrix<W> {
  return multiply(W, matrix, matrix).map((row) => row.map((entry) => W.neg(entry)));
}
