/** Symplectic diagonalisation of the quadratic part of a Hamiltonian. */
import { isIntervals, type Arithmetic } from '../arithmetic/arithmetic.js';
import { identity, multiply, innerProduct, multiplyVector, transpose, type Matrix } from '../arithmetic/matrix.js';
import { sizeOf } from '../integrator/sizes.js';
import { ArithmeticError } from '../support/errors.js';
import { signOf } from './coefficients.js';
import { frequencies, minusSquare, notElliptic, trustedBits, type Frequency } from './spectrum.js';

/** The motion `x = u Q + v P`, whose energy is `frequency * weight * (Q^2 + P^2) / 2`. */
export interface Mode<W> {
  /** Negative if the mode's energy is. */
  readonly frequency: W;
  /** The symplectic product of `u` and `v`. It is 1 unless that takes a square root which the arithmetic lacks. */
  readonly weight: W;
  readonly u: readonly W[];
  readonly v: readonly W[];
}

/** The standard symplectic matrix times a vector of coordinates and then momenta. */
export function turned<W>(W: Arithmetic<W>, x: readonly W[]): W[] {
  const n = x.length / 2;
  return x.map((_, i) => (i < n ? x[n + i] : W.neg(x[i - n])));
}

/**
 * The modes of the Hamiltonian `x hessian x / 2`. A degree of freedom that is coupled to no other keeps its place.
 * The modes of a coupled group take the group's places, from the fastest to the slowest.
 */
export function normalModes<W>(W: Arithmetic<W>, hessian: Matrix<W>, names: readonly string[]): Mode<W>[] {
  const n = hessian.length / 2;
  const modes: Mode<W>[] = [];
  for (const group of coupledGroups(W, hessian)) {
    const indices = [...group, ...group.map((j) => n + j)];
    const part = indices.map((i) => indices.map((j) => hessian[i][j]));
    const spread = (x: readonly W[]): W[] => hessian.map((_, i) => x[indices.indexOf(i)] ?? W.zero);
    const local = indices.map((i) => names[i]);
    groupModes(W, part, local).forEach((mode, k) => {
      modes[group[k]] = { ...mode, u: spread(mode.u), v: spread(mode.v) };
    });
  }
  return modes;
}

function coupledGroups<W>(W: Arithmetic<W>, hessian: Matrix<W>): number[][] {
  const n = hessian.length / 2;
  const coupled = (i: number, j: number): boolean =>
    [i, n + i].some((row) => [j, n + j].some((column) => W.log2Abs(hessian[row][column]) > -Infinity));
  const left = new Set(Array.from({ length: n }, (_, j) => j));
  const groups: number[][] = [];
  for (const first of left) {
    const group = [first];
    left.delete(first);
    for (const i of group) for (const j of left) if (coupled(i, j) && left.delete(j)) group.push(j);
    groups.push(group.sort((i, j) => i - j));
  }
  return groups;
}

/** On the space of one frequency `flow^2 = -w^2`, so any `u` there that has energy gives `v = -flow u / w`. */
function groupModes<W>(W: Arithmetic<W>, hessian: Matrix<W>, names: readonly string[]): Mode<W>[] {
  const flow = transpose(hessian.map((row) => turned(W, row)));
  const spectrum = frequencies(W, flow, names);
  const energy = (x: readonly W[]): W => innerProduct(W, x, multiplyVector(W, hessian, x));
  return spectrum.flatMap((root) => {
    let span = transpose(projector(W, flow, spectrum, root, names));
    return Array.from({ length: root.multiplicity }, () => {
      const u = liveliest(W, span, energy);
      if (!u) throw notElliptic(names, 'has a mode whose energy has no sure sign at this precision');
      const frequency = signOf(W, energy(u)) < 0 ? W.neg(root.value) : root.value;
      const v = multiplyVector(W, flow, u).map((entry) => W.neg(W.div(entry, frequency)));
      const weight = W.div(energy(u), frequency);
      // What is left of the space must be skew-orthogonal to this mode.
      span = span.map((y) => {
        const [alongU, alongV] = [v, u].map((x) => W.div(innerProduct(W, y, turned(W, x)), weight));
        return y.map((entry, i) => W.add(W.sub(entry, W.mul(alongU, u[i])), W.mul(alongV, v[i])));
      });
      return normalised(W, { frequency, weight, u, v });
    });
  });
}

/** Lagrange's polynomial of `-flow^2` that is 1 at this frequency and 0 at the others. */
function projector<W>(
  W: Arithmetic<W>,
  flow: Matrix<W>,
  spectrum: readonly Frequency<W>[],
  root: Frequency<W>,
  names: readonly string[],
): Matrix<W> {
  const base = minusSquare(W, flow);
  const shifted = (by: W, over: W): Matrix<W> =>
    base.map((row, i) => row.map((entry, j) => W.div(i === j ? W.sub(entry, by) : entry, over)));
  const result = spectrum.reduce<Matrix<W>>(
    (product, other) =>
      other === root ? product : multiply(W, product, shifted(other.square, W.sub(root.square, other.square))),
    identity(W, flow.length),
  );
  if (root.multiplicity > 1) {
    const size = (matrix: Matrix<W>): number => sizeOf(W, matrix.flat());
    if (size(multiply(W, shifted(root.square, root.square), result)) > size(result) - trustedBits(W) / 2)
      throw notElliptic(names, 'has a repeated frequency with too few eigenvectors, and so grows like t');
  }
  return result;
}

/**
 * The vector with most energy. Those that stem from coordinates come first, since with them a kinetic plus a potential
 * energy stays even in `P`. An indefinite energy may vanish on every spanning vector, but not on every sum of two.
 */
function liveliest<W>(W: Arithmetic<W>, span: Matrix<W>, energy: (x: readonly W[]) => W): readonly W[] | undefined {
  const best = (vectors: Matrix<W>): { vector?: readonly W[]; size: number } =>
    vectors
      .map((vector) => ({ vector, energy: energy(vector) }))
      .filter(({ energy }) => !isIntervals(W) || signOf(W, energy) !== 0)
      .map(({ vector, energy }) => ({ vector, size: W.log2Abs(energy) }))
      .reduce<{ vector?: readonly W[]; size: number }>((a, b) => (b.size > a.size ? b : a), { size: -Infinity });
  const first = best(span.slice(0, span.length / 2));
  if (span.length === 2) return first.vector;
  const any = best([
    ...span,
    ...span.flatMap((x, i) => span.slice(0, i).map((y) => x.map((entry, k) => W.add(entry, y[k])))),
  ]);
  return (first.size > any.size - 12 ? first : any).vector;
}

function normalised<W>(W: Arithmetic<W>, mode: Mode<W>): Mode<W> {
  try {
    const root = W.call('sqrt', mode.weight);
    const [u, v] = [mode.u, mode.v].map((x) => x.map((entry) => W.div(entry, root)));
    return { frequency: mode.frequency, weight: W.one, u, v };
  } catch (error) {
    if (error instanceof ArithmeticError && error.code === 'irrational') return mode;
    throw error;
  }
}
