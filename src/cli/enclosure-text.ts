/** An enclosure in each format. Every bound is rounded outward. */
import type { RealArithmetic } from '../arithmetic/arithmetic.js';
import { formatDecimal, scaledToExact } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import { interval, type Interval } from '../arithmetic/interval/interval.js';
import type { EnclosedEvent, EnclosedSample, Enclosure } from '../enclosure/run/result.js';
import { namedDerivatives, sensitivityRows } from './output.js';

/** The digits that are shown of the part in which two bounds differ. */
const OPEN_DIGITS = 2;

/** `14.3041462[48, 55]` for [14.304146248, 14.304146255]: the digits that both bounds share, and then each one's own. */
export function sharedDigits<T>(A: RealArithmetic<T>, x: Interval<T>): string {
  if (interval(A).log2Abs(x) === Infinity) return interval(A).format(x);
  const [lo, hi] = [A.toExact(x.lo), A.toExact(x.hi)];
  if (Q.compare(lo, hi) === 0) {
    const [down, up] = interval(A).formatEnds(x);
    return down === up ? down : `[${down}, ${up}]`;
  }
  const last = Math.floor(Q.log2Abs(Q.sub(hi, lo)) * Math.log10(2)) + 1 - OPEN_DIGITS;
  const unit = scaledToExact({ coefficient: 1n, exponent: last });
  const ends = [Q.floor(Q.div(lo, unit)), -Q.floor(Q.neg(Q.div(hi, unit)))];
  const length = Math.max(...ends.map((n) => String(n < 0n ? -n : n).length));
  const lead = length + last - 1;
  const plain = last < 0 && lead >= -5;
  const decimals = plain ? -last : length - 1;
  const [low, high] = ends.map((n) => {
    const digits = String(n < 0n ? -n : n).padStart(decimals + 1, '0');
    const point = digits.length - decimals;
    return `${n < 0n ? '-' : ''}${digits.slice(0, point)}${decimals > 0 ? '.' : ''}${digits.slice(point)}`;
  });
  let shared = 0;
  while (low.length === high.length && low[shared] === high[shared]) shared++;
  // A bracket within the whole part, as in 10[0.0, 5.8], would read as a factor before an interval.
  const head = low.slice(0, shared);
  if (!head.includes('.') || !/[1-9]/.test(head)) shared = 0;
  const power = plain ? '' : `e${lead < 0 ? '' : '+'}${lead}`;
  return `${low.slice(0, shared)}[${low.slice(shared)}, ${high.slice(shared)}]${power}`;
}

function widthOf<T>(A: RealArithmetic<T>, x: Interval<T>): string {
  const width = interval(A).width(x);
  return A.log2Abs(width) === Infinity ? 'Infinity' : formatDecimal(A.toExact(width), 2, 'up');
}

export function rowsOf<T>(A: RealArithmetic<T>, entries: readonly [string, Interval<T>][]): string[][] {
  return entries.map(([name, x]) => [name, sharedDigits(A, x), `width ${widthOf(A, x)}`]);
}

/** A value on each line, since it may have hundreds of digits. */
export function setTable<T>(A: RealArithmetic<T>, { t, state }: EnclosedSample<T>): string[][] {
  return [['t', sharedDigits(A, t)], ...rowsOf(A, Object.entries(state))];
}

export function samplesTable<T>(A: RealArithmetic<T>, { state, samples }: Enclosure<T>): string[][] {
  const rows = samples.map(({ t, state }) => [t, ...Object.values(state)].map((x) => sharedDigits(A, x)));
  return rows.length > 0 ? [['t', ...Object.keys(state)], ...rows] : [];
}

export function eventsTable<T>(A: RealArithmetic<T>, { state, events }: Enclosure<T>): string[][] {
  const rows = events.map(({ name, t, state }) => [
    name,
    ...[t, ...Object.values(state)].map((x) => sharedDigits(A, x)),
  ]);
  return rows.length > 0 ? [['event', 't', ...Object.keys(state)], ...rows] : [];
}

/** Those of `rows`, if the sample has any. */
function derivativesOf<T>(sample: Partial<Enclosure<T>>, rows = sample): [string, Interval<T>][] {
  const own = sensitivityRows(sample);
  const names = sample.sensitivity ? Object.keys(sensitivityRows(rows)) : [];
  return names.flatMap((name) => namedDerivatives({ [name]: own[name] ?? {} }));
}

export function enclosureTables<T>(A: RealArithmetic<T>, result: Enclosure<T>): string[][][] {
  const { steps, pieces, digits } = result.stats;
  const facts = [
    ...Object.entries(result.invariants).map(([name, { drift }]) => [`drift of ${name}`, sharedDigits(A, drift)]),
    ...(result.stoppedBy === undefined ? [] : [['stopped by', result.stoppedBy]]),
    ['steps', String(steps)],
    ...(pieces > 1 ? [['pieces', String(pieces)]] : []),
    ['working digits', String(digits)],
  ];
  return [
    samplesTable(A, result),
    eventsTable(A, result),
    setTable(A, result),
    rowsOf(A, derivativesOf(result)),
    facts,
  ];
}

/**
 * Two columns for each interval. The sensitivity is on the row of the end, which is then always there.
 * Events add rows of their own, and a last column with their names.
 */
export function enclosureCsv<T>(A: RealArithmetic<T>, result: Enclosure<T>, withEnd = true): string[][] {
  const { samples, events } = result;
  const derivatives = derivativesOf(result);
  const names = ['t', ...Object.keys(result.state), ...derivatives.map(([name]) => name)];
  const cells = (values: readonly Interval<T>[]): string[] => values.flatMap((x) => interval(A).formatEnds(x));
  const last = (name = ''): string[] => (events.length > 0 ? [name] : []);
  const row = (sample: EnclosedSample<T> & Partial<EnclosedEvent<T>>): string[] => {
    const own = cells([sample.t, ...Object.values(sample.state), ...derivativesOf(sample, result).map(([, x]) => x)]);
    return [...own, ...Array<string>(2 * names.length - own.length).fill(''), ...last(sample.name)];
  };
  const all = [...samples, ...events];
  const direction = all
    .map(({ t }) => A.compare(result.t.lo, t.lo))
    .reduce((total, sign) => total + Math.sign(sign), 0);
  if (events.length > 0) all.sort((a, b) => (direction < 0 ? -1 : 1) * A.compare(a.t.lo, b.t.lo));
  if (withEnd && (samples.length === 0 || derivatives.length > 0)) all.push(result);
  return [[...names.flatMap((name) => [`${name}.lo`, `${name}.hi`]), ...last('event')], ...all.map(row)];
}
