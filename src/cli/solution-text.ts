/** A solution in each format. */
import { singularityJson } from '../api/solution-json.js';
import { isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import { formatDecimal } from '../arithmetic/decimal-text.js';
import type { Singularity } from '../integrator/singularities/nearest.js';
import type { Sample, Solution } from '../integrator/solution.js';
import { csvCells, csvColumns, namedDerivatives, sensitivityRows } from './output.js';

/** The time, the state and any derivatives of the state. */
function columnsOf<T>(sample: Sample<T>): [string, T][] {
  const { t, state, sensitivity = {} } = sample;
  const ofState = Object.fromEntries(Object.entries(sensitivity).filter(([name]) => Object.hasOwn(state, name)));
  return [['t', t], ...Object.entries(state), ...namedDerivatives(ofState)];
}

/** A value on each line, since it may have hundreds of digits. */
export function stateTable<T>(A: Arithmetic<T>, { t, state }: Sample<T>): string[][] {
  return [['t', A.format(t)], ...Object.entries(state).map(([name, value]) => [name, A.format(value)])];
}

function row<T>(A: Arithmetic<T>, { t, state }: Sample<T>): string[] {
  return [t, ...Object.values(state)].map((x) => A.format(x));
}

export function placeText({ re, im }: Singularity<string>): string {
  return im === '0' ? re : `${re} ± ${im}i`;
}

/** The map of singularities as a table, with no rows if none was asked for. */
export function singularityRows<T>(A: Arithmetic<T>, { singularities }: Solution<T>): string[][] {
  if (!singularities) return [];
  const keys = ['re', 'im', 'error', 'order', 'orderError', 'variable'] as const;
  return [
    [...keys],
    ...singularities.map((seen) => singularityJson(A, seen)).map((seen) => keys.map((key) => seen[key])),
  ];
}

/** The samples, the events and the singularities. */
export function outputTables<T>(A: Arithmetic<T>, solution: Solution<T>): string[][][] {
  const { state, samples, events } = solution;
  const head = ['t', ...Object.keys(state)];
  return [
    samples.length > 0 ? [head, ...samples.map((sample) => row(A, sample))] : [],
    events.length > 0 ? [['event', ...head], ...events.map((event) => [event.name, ...row(A, event)])] : [],
    singularityRows(A, solution),
  ];
}

export function solutionTables<T>(A: Arithmetic<T>, solution: Solution<T>): string[][][] {
  const brief = (x: T): string => (isReal(A) ? formatDecimal(A.toExact(x), 3) : A.format(x));
  const facts = [
    ...(solution.stoppedBy === undefined ? [] : [['stopped by', solution.stoppedBy]]),
    ...Object.entries(solution.invariants).map(([name, { drift }]) => [`drift of ${name}`, brief(drift)]),
    ...Object.entries(solution.stats).map(([name, count]) => [name, String(count)]),
  ];
  const found = (solution.found ?? []).map((name) =>
    Object.hasOwn(solution.params, name)
      ? [name, A.format(solution.params[name])]
      : [`${name} at the start`, A.format(solution.initial[name])],
  );
  const derivatives = namedDerivatives(sensitivityRows(solution)).map(([name, value]) => [name, A.format(value)]);
  return [...outputTables(A, solution), found, stateTable(A, solution), derivatives, facts];
}

export function csvHead(A: Arithmetic<unknown>, sample: Sample<unknown>): string[] {
  return columnsOf(sample).flatMap(([name]) => csvColumns(A, name));
}

export function csvRow<T>(A: Arithmetic<T>, sample: Sample<T>): string[] {
  return columnsOf(sample).flatMap(([, value]) => csvCells(A, value));
}

/** The given samples and the solution's events, in the order of the run. Events add a last column, with their names. */
export function solutionCsv<T>(
  A: Arithmetic<T>,
  solution: Solution<T>,
  samples: readonly Sample<T>[],
  withEvents: boolean,
): string[][] {
  const head = csvHead(A, solution);
  if (!withEvents || !isReal(A)) return [head, ...samples.map((sample) => csvRow(A, sample))];
  const { events } = solution;
  const rows: (Sample<T> & { name?: string })[] = [...events, ...samples];
  const direction = [events[0], samples[0]].map((first) => first && A.compare(solution.t, first.t)).find(Boolean) ?? 1;
  rows.sort((a, b) => direction * A.compare(a.t, b.t));
  return [[...head, 'event'], ...rows.map((sample) => [...csvRow(A, sample), sample.name ?? ''])];
}
