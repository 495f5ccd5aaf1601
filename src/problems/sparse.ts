/** Gaussian elimination on sparse rows, for the long banded systems of multiple shooting. */
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';

/** The entries of a row by column. */
export type SparseRow<T> = Map<number, T>;

/** A square system, which may be singular. Sizes are base-2 logarithms. */
export class SparseFactors<T> {
  /** The size of the determinant. */
  readonly determinant: number = 0;

  private readonly pivots: { row: number; column: number }[] = [];
  private readonly operations: { from: number; to: number; factor: T }[] = [];
  /** The rows that elimination has emptied. */
  private readonly empty: number[] = [];
  private readonly weights: number[];

  /** The rows are used up. `scales` are the sizes of the unknowns, and `order` lists the columns as they are eliminated. */
  constructor(
    private readonly A: Arithmetic<T>,
    private readonly rows: readonly SparseRow<T>[],
    scales: readonly number[],
    order: readonly number[],
  ) {
    const rank: number[] = [];
    order.forEach((column, k) => (rank[column] = k));
    const waiting = order.map((): number[] => []);
    const file = (i: number): void => {
      let first = Infinity;
      for (const [column, value] of rows[i])
        if (A.log2Abs(value) === -Infinity) rows[i].delete(column);
        else first = Math.min(first, rank[column]);
      (waiting[first] ?? this.empty).push(i);
    };
    this.weights = rows.map((row) =>
      [...row].reduce((size, [column, value]) => Math.max(size, A.log2Abs(value) + scales[column]), -Infinity),
    );
    rows.forEach((_, i) => file(i));
    for (const [k, column] of order.entries()) {
      if (waiting[k].length === 0) {
        this.determinant = -Infinity;
        continue;
      }
      const merit = (i: number): number => A.log2Abs(rows[i].get(column) as T) - this.weights[i];
      const from = waiting[k].reduce((best, i) => (merit(i) > merit(best) ? i : best));
      const pivot = rows[from].get(column) as T;
      this.pivots.push({ row: from, column });
      this.determinant += A.log2Abs(pivot);
      for (const to of waiting[k]) {
        if (to === from) continue;
        const row = rows[to];
        const factor = A.div(row.get(column) as T, pivot);
        for (const [j, value] of rows[from]) row.set(j, A.sub(row.get(j) ?? A.zero, A.mul(factor, value)));
        row.delete(column);
        this.operations.push({ from, to, factor });
        file(to);
      }
    }
  }

  /** An unknown that a singular system leaves open is zero, and an equation that it cannot meet is passed over. */
  solve(right: readonly T[]): T[] {
    const { A, rows } = this;
    const b = this.eliminate(right);
    const x = b.map(() => A.zero);
    for (const { row, column } of this.pivots.toReversed()) {
      let rest = b[row];
      for (const [j, value] of rows[row]) if (j !== column) rest = A.sub(rest, A.mul(value, x[j]));
      x[column] = A.div(rest, rows[row].get(column) as T);
    }
    return x;
  }

  /** Whether the equations that `solve` passes over hold all the same, but for rounding. */
  isConsistent(right: readonly T[]): boolean {
    const { A, weights } = this;
    const b = this.eliminate(right);
    return this.empty.every((i) => {
      const size = A.log2Abs(b[i]);
      return size === -Infinity || size < (weights[i] === -Infinity ? 0 : weights[i]) - 0.75 * A.bits;
    });
  }

  private eliminate(right: readonly T[]): T[] {
    const { A } = this;
    const b = [...right];
    for (const { from, to, factor } of this.operations) b[to] = A.sub(b[to], A.mul(factor, b[from]));
    return b;
  }
}

/**
 * Factors the normal equations of a system with more rows than unknowns, whose rows are measured against `rowScales`.
 * The result gives the least-squares solution for a right side, with zero for an unknown that no row has.
 */
export function sparseLeastSquares<T>(
  A: Arithmetic<T>,
  rows: readonly SparseRow<T>[],
  rowScales: readonly number[],
  scales: readonly number[],
): (right: readonly T[]) => T[] {
  const normal = scales.map((): SparseRow<T> => new Map());
  const weighted = rows.map((row, i) => {
    const weight = A.fromExact(Q.fromLog2(-2 * rowScales[i]));
    return new Map([...row].map(([j, entry]) => [j, A.mul(weight, entry)]));
  });
  weighted.forEach((row, i) => {
    for (const [j, entry] of row)
      for (const [k, other] of rows[i]) normal[j].set(k, A.add(normal[j].get(k) ?? A.zero, A.mul(entry, other)));
  });
  const factors = new SparseFactors(A, normal, scales, [...scales.keys()]);
  return (right) => {
    const projected = scales.map(() => A.zero);
    weighted.forEach((row, i) => {
      for (const [j, entry] of row) projected[j] = A.add(projected[j], A.mul(entry, right[i]));
    });
    return factors.solve(projected);
  };
}
