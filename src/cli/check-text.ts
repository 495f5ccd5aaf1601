/** The report of a check in each format. */
import type { BigFloat } from '../arithmetic/big-float.js';
import { formatDecimal, parseDecimal } from '../arithmetic/decimal-text.js';
import { fromLog2, type Exact } from '../arithmetic/exact.js';
import { exactOf } from '../arithmetic/numeric.js';
import { mapValues } from '../support/records.js';
import { counted } from '../support/words.js';
import { formatError } from '../validate/check/deviation.js';
import type { CheckOptions, CheckReport, HistoryEntry, LargestError } from '../validate/check/report.js';

type Report = CheckReport<BigFloat>;

const SHOWN_TIMES = 10;
const SHOWN_VARIABLES = 30;

/** Errors in a history are for the eye, and have three digits. */
function fromLog10(log10: number): string {
  if (!Number.isFinite(log10)) return log10 < 0 ? '0' : 'NaN';
  return formatDecimal(fromLog2(log10 * Math.log2(10)), 3);
}

function historyJson({ log10Errors, log10LocalError, digits, ...place }: HistoryEntry<BigFloat>): object {
  const localError = log10LocalError === undefined ? undefined : fromLog10(log10LocalError);
  return { ...place, digits: String(digits), errors: mapValues(log10Errors, fromLog10), localError };
}

export function checkJson(report: Report): Record<string, unknown> {
  return { ...report, correctDigits: String(report.correctDigits), history: report.history.map(historyJson) };
}

export function checkCsv({ history, variables, maxLocalError }: Report): string[][] {
  const names = Object.keys(variables);
  const local = <Cell>(cell: Cell): Cell[] => (maxLocalError ? [cell] : []);
  return [
    ['row', 't', 'digits', ...names.map((name) => `error of ${name}`), ...local('local error')],
    ...history.map(({ row, t, digits, log10Errors, log10LocalError }) => [
      ...[row, t, digits].map(String),
      ...names.map((name) => fromLog10(log10Errors[name])),
      ...local(log10LocalError === undefined ? '' : fromLog10(log10LocalError)),
    ]),
  ];
}

/** The worst entry of each of a few stretches. */
function digitsTable({ history }: Report): string[][] {
  const count = Math.min(SHOWN_TIMES, history.length);
  const rows = Array.from({ length: count }, (_, k) => {
    const stretch = history.slice(...[k, k + 1].map((end) => Math.floor((end * history.length) / count)));
    const { t, digits } = stretch.reduce((a, b) => (b.digits <= a.digits ? b : a));
    return [formatDecimal(exactOf(t), 8), (Math.floor(digits * 10) / 10).toFixed(1)];
  });
  return count > 0 ? [['t', 'correct digits'], ...rows] : [];
}

export function checkTables(report: Report, { prove, within, relative }: CheckOptions<unknown>): string[][][] {
  // The global errors are then proved upper bounds.
  const isBound = Boolean(prove);
  const { reference, maxError, maxLocalError } = report;
  const brief = (x: BigFloat, up = false): string => formatError(parseDecimal(String(x)) as Exact, up);
  const cells = (found: Partial<LargestError<BigFloat>> | undefined, up = false): string[] =>
    found?.error && found.t ? [brief(found.error, up), formatDecimal(exactOf(found.t), 8)] : ['', ''];
  let variables = Object.entries(report.variables);
  const hidden = variables.length - SHOWN_VARIABLES;
  const size = ([, { absolute }]: (typeof variables)[number]): number => absolute?.error.toNumber() ?? 0;
  if (hidden > 0) variables = variables.sort((a, b) => size(b) - size(a)).slice(0, SHOWN_VARIABLES);
  const errors = [
    ['variable', 'error', 'at t', 'relative', 'at t', ...(maxLocalError ? ['local', 'at t'] : [])],
    ...variables.map(([name, { absolute, relative, local }]) => [
      ...[name, ...cells(absolute, isBound), ...cells(relative, isBound), ...cells(local)],
    ]),
    ...(hidden > 0 ? [[`${hidden} more`]] : []),
  ];
  const drifts = Object.entries(report.invariants).map(([name, { drift, t }]) => [name, ...cells({ error: drift, t })]);
  const own = brief(reference.error, true);
  const facts = [
    ['rows', String(report.rows)],
    ['largest error', `${isBound ? 'at most ' : ''}${brief(maxError, isBound)}`],
    ['reference', `${reference.digits} digits, ${isBound ? 'proved' : 'estimated'} to be within ${own}`],
    [
      'verdict',
      report.passed && (within ?? relative) === undefined ? 'passed, but no bound was given' : verdictOf(report),
    ],
  ];
  return [errors, drifts.length > 0 ? [['invariant', 'drift', 'at t'], ...drifts] : [], digitsTable(report), facts];
}

function verdictOf({ verdict, proved, failedRows, undecidedRows }: Report): string {
  const rows = verdict === 'passed' ? '' : ` in ${counted(failedRows || undecidedRows, 'row')}`;
  return `${verdict}${rows}${proved ? ', with proof' : ''}`;
}
