/** The interval Newton and Krawczyk tests for a zero of n functions of n unknowns. */
import type { Interval, IntervalArithmetic } from './interval.js';
import { invert, multiplyVector, solveLinear, transpose, type Matrix } from '../matrix.js';
import { ifDefined } from '../../support/errors.js';

type Vector<T> = readonly Interval<T>[];

/** A continuously differentiable map. Each function must hold the true result at every point of its box. */
export interface IntervalMap<T = number> {
  value(box: Vector<T>): Vector<T>;
  /** Row i, column j holds the derivative of value i with respect to unknown j. */
  jacobian(box: Vector<T>): readonly Vector<T>[];
}

export interface ZeroTest<T = number> {
  /** Whether the given box is proved to hold exactly one zero, or none. */
  readonly verdict: 'unique' | 'none' | 'undecided';
  /** Holds every zero that the given box has. */
  readonly box: Interval<T>[];
}

/** `C F(m)`, `C DF(X)` and `X - m`, for a point matrix C near the inverse of DF. */
interface Preconditioned<T> {
  readonly value: Vector<T>;
  readonly jacobian: Matrix<Interval<T>>;
  readonly offsets: Vector<T>;
}

/** Bounds of `m - x` for every zero x in the box. */
type Operator = <T>(I: IntervalArithmetic<T>, system: Preconditioned<T>) => Vector<T>;

export const NEWTON: Operator = (I, { value, jacobian }) => solveLinear(I, jacobian, value);

export const KRAWCZYK: Operator = (I, { value, jacobian, offsets }) => {
  const defect = jacobian.map((row, i) => row.map((entry, j) => (i === j ? I.sub(entry, I.one) : entry)));
  return multiplyVector(I, defect, offsets).map((x, i) => I.add(value[i], x));
};

function precondition<T>(
  I: IntervalArithmetic<T>,
  value: Vector<T>,
  jacobian: readonly Vector<T>[],
): Omit<Preconditioned<T>, 'offsets'> | undefined {
  const middles = jacobian.map((row) => row.map((x) => (x === I.zero ? I.base.zero : I.midpoint(x))));
  const inverse = invert(I.base, middles).map((row) => row.map((x) => ({ lo: x, hi: x })));
  if (!inverse.every((row) => row.every((x) => I.isValue(x)))) return undefined;
  const times = (column: Vector<T>): Interval<T>[] => {
    const used = [...column.keys()].filter((k) => I.log2Abs(column[k]) > -Infinity);
    return inverse.map((row) => used.reduce((total, k) => I.add(total, I.mul(row[k], column[k])), I.zero));
  };
  return { value: times(value), jacobian: transpose(transpose(jacobian).map(times)) };
}

/** One application. `value` holds F at `centre`, a point of the box, and `jacobian` holds DF over the box. */
export function testOnce<T>(
  I: IntervalArithmetic<T>,
  operator: Operator,
  { box, centre, value, jacobian }: Record<'box' | 'centre' | 'value', Vector<T>> & { jacobian: readonly Vector<T>[] },
): ZeroTest<T> {
  const offsets = box.map((side, i) => I.sub(side, centre[i]));
  const image = ifDefined(() => {
    const system = precondition(I, value, jacobian);
    return system && operator(I, { ...system, offsets }).map((step, i) => I.sub(centre[i], step));
  });
  if (!image?.every((side) => I.isValue(side))) return { verdict: 'undecided', box: [...box] };
  const common = image.map((side, i) => I.intersect(side, box[i]));
  if (common.includes(undefined)) return { verdict: 'none', box: [...box] };
  const isInside = image.every((side, i) => I.containsStrictly(box[i], side));
  return { verdict: isInside ? 'unique' : 'undecided', box: common as Interval<T>[] };
}

const MAX_ROUNDS = 40;

/** Applies an operator for as long as it narrows the box. No zero is lost on the way, so a verdict holds for the first. */
export function testZero<T>(
  I: IntervalArithmetic<T>,
  operator: Operator,
  map: IntervalMap<T>,
  start: Vector<T>,
): ZeroTest<T> {
  let result: ZeroTest<T> = { verdict: 'undecided', box: [...start] };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { box, verdict } = result;
    const centre = box.map((side) => I.midpoint(side)).map((x) => ({ lo: x, hi: x }));
    const next = testOnce(I, operator, { box, centre, jacobian: map.jacobian(box), value: map.value(centre) });
    if (next.verdict === 'none' && verdict === 'unique')
      throw new RangeError('The bounds of the map contradict each other.');
    result = { verdict: verdict === 'unique' ? verdict : next.verdict, box: next.box };
    const gain = (side: Interval<T>, i: number): number =>
      I.base.log2Abs(I.width(side)) - I.base.log2Abs(I.width(next.box[i]));
    if (next.verdict === 'none' || !box.some((side, i) => gain(side, i) > 0.15)) break;
  }
  return result;
}
