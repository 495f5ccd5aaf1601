import { interval, type Interval, type IntervalArithmetic } from '../arithmetic/interval/interval.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { KRAWCZYK, NEWTON, testZero, type IntervalMap, type ZeroTest } from '../arithmetic/interval/zeros.js';
import { InputError } from '../support/errors.js';
import { checkOptionNames } from '../support/options.js';
import { endsOf, type EncloseOptions } from './enclose.js';
import type { Only } from './options.js';

export type ZeroOptions<T = number> = Pick<EncloseOptions<T>, 'arithmetic'>;

/** An interval, its two ends, or a text such as `"1 +- 1e-6"`. */
type Side<T> = Interval<T> | readonly [Numeric, Numeric] | string;

function readSide<T>(I: IntervalArithmetic<T>, side: Side<T>): Interval<T> {
  const isPair = Array.isArray(side) && side.length === 2;
  const read = typeof side === 'string' ? I.from(side) : isPair ? I.from(side[0], side[1]) : side;
  if (I.isValue(read) && I.log2Abs(read) < Infinity) return read;
  throw new InputError('invalid-option', `each side of the box must be a bounded interval in ${I.base.name}.`);
}

function run<T>(
  operator: typeof NEWTON,
  map: IntervalMap<T>,
  box: readonly Side<T>[],
  options: ZeroOptions<T>,
): ZeroTest<T> {
  checkOptionNames(options, ['arithmetic']);
  const I = interval(endsOf(options));
  if (typeof map?.value !== 'function' || typeof map.jacobian !== 'function')
    throw new InputError('invalid-option', 'the map must have the functions value(box) and jacobian(box).');
  if (!Array.isArray(box) || box.length === 0)
    throw new InputError('invalid-option', 'the box must be a list of intervals, such as ["1 +- 0.1", [2, 3]].');
  const isList = (x: unknown, isEntry: (entry: unknown) => boolean): boolean =>
    Array.isArray(x) && x.length === box.length && [...x].every(isEntry);
  const isVector = (x: unknown): boolean => isList(x, (entry) => I.isValue(entry));
  const checked = <Result>(result: Result, isRight: (x: unknown) => boolean, wanted: string): Result => {
    if (isRight(result)) return result;
    throw new InputError('invalid-option', `${wanted} ${box.length} intervals in ${I.base.name}.`);
  };
  const guarded: IntervalMap<T> = {
    value: (x) => checked(map.value(x), isVector, 'value must return a list of'),
    jacobian: (x) =>
      checked(map.jacobian(x), (rows) => isList(rows, isVector), `jacobian must return ${box.length} rows of`),
  };
  return testZero(
    I,
    operator,
    guarded,
    box.map((side) => readSide(I, side)),
  );
}

/** Tests a box for a zero by the operator `m - C F(m) + (I - C DF(X)) (X - m)`, which needs no inverse of intervals. */
export function krawczyk<T = number>(
  map: IntervalMap<Only<T>>,
  box: readonly Side<Only<T>>[],
  options: ZeroOptions<T> = {},
): ZeroTest<T> {
  return run(KRAWCZYK, map, box, options);
}

/** Tests a box for a zero by the operator `m - DF(X)^-1 F(m)`. */
export function intervalNewton<T = number>(
  map: IntervalMap<Only<T>>,
  box: readonly Side<Only<T>>[],
  options: ZeroOptions<T> = {},
): ZeroTest<T> {
  return run(NEWTON, map, box, options);
}
