/** Text for standard output: JSON, aligned tables and CSV. */
import { jsonNumber } from '../api/solution-json.js';
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { isComplex } from '../arithmetic/complex.js';
import type { Note } from '../support/notes.js';

/** Lines are written in batches of this many, so that no string grows too long. */
const BATCH = 2000;
/** A state of more variables is cut short in a message. */
const SHOWN = 24;

export function writeLines(lines: readonly string[]): void {
  for (let i = 0; i < lines.length; i += BATCH) process.stdout.write(`${lines.slice(i, i + BATCH).join('\n')}\n`);
}

const written = new Set<string>();

/** Notes go to standard error, each once. So one that is known early may be written then, and again with its result. */
export function writeNotes(notes: readonly Note[]): void {
  for (const { message } of notes) if (written.size < written.add(message).size) console.error(`note: ${message}`);
}

/** Each key on its own line, and each entry of a list of objects too. */
export function writeJson(object: Readonly<Record<string, unknown>>): void {
  const entries = Object.entries(object).filter(([, value]) => value !== undefined);
  const lines = entries.flatMap(([key, value], i) => {
    const [head, comma] = [`  ${JSON.stringify(key)}: `, i < entries.length - 1 ? ',' : ''];
    if (!Array.isArray(value) || typeof value[0] !== 'object') return [head + JSON.stringify(value) + comma];
    return [
      `${head}[`,
      ...value.map((item, k) => `    ${JSON.stringify(item)}${k < value.length - 1 ? ',' : ''}`),
      `  ]${comma}`,
    ];
  });
  writeLines(['{', ...lines, '}']);
}

/** Columns aligned on the left. A minus sign hangs before the digits. */
function tableLines(rows: readonly (readonly string[])[]): string[] {
  const signed: boolean[] = [];
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (signed[i] ||= cell.startsWith('-')));
  const hang = (cell: string, i: number): string => (signed[i] && !cell.startsWith('-') ? ` ${cell}` : cell);
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, hang(cell, i).length)));
  return rows.map((row) =>
    row
      .map((cell, i) => hang(cell, i).padEnd(widths[i]))
      .join('  ')
      .trimEnd(),
  );
}

/** Tables with an empty line between them. */
export function writeTables(...tables: (readonly (readonly string[])[])[]): void {
  writeLines(
    tables.filter((rows) => rows.length > 0).flatMap((rows, i) => (i > 0 ? [''] : []).concat(tableLines(rows))),
  );
}

const NUMBER = /^[-+]?[\d.]+(e[-+]?\d+)?(\/\d+)?$/i;

/** Text that a spreadsheet would run as a formula gets an apostrophe before it. */
function csvCell(cell: string): string {
  const text = /^[-+=@\t\r]/.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(row: readonly string[]): string {
  return row.map(csvCell).join(',');
}

export function writeCsv(rows: readonly (readonly string[])[]): void {
  writeLines(rows.map(csvLine));
}

/** A complex value takes two columns of CSV. */
export function csvColumns(A: Arithmetic<unknown>, name: string): string[] {
  return isComplex(A) ? [`${name}.re`, `${name}.im`] : [name];
}

export function csvCells<T>(A: Arithmetic<T>, x: T): string[] {
  const value = jsonNumber(A, x);
  return typeof value === 'string' ? [value] : Object.values(value as Record<string, string>);
}

/** Ends a failed run with its message, and under `heading` the table of the state that it reached. */
export function writeFailure(message: string, heading: string, rows: readonly (readonly string[])[]): void {
  const lines = tableLines(rows.slice(0, SHOWN + 1));
  if (rows.length > lines.length) lines.push('... and more; --format json has them all');
  console.error([message, `${heading}:`, ...lines.map((line) => `  ${line}`)].join('\n'));
  process.exitCode = 1;
}

/** The entries of a matrix of derivatives, each under a name such as `dx/dy`. */
export function namedDerivatives<T>(rows: Readonly<Record<string, Record<string, T>>> = {}): [string, T][] {
  return Object.entries(rows).flatMap(([name, row]) =>
    Object.entries(row).map(([by, value]): [string, T] => [`d${name}/d${by}`, value]),
  );
}

/** A result's derivatives by row. Those of an event's time are under `t`, unless a variable has that name. */
export function sensitivityRows<T>(result: {
  readonly state?: object;
  readonly sensitivity?: Record<string, Record<string, T>>;
  readonly timeSensitivity?: Record<string, T>;
}): Record<string, Record<string, T>> {
  const { state = {}, sensitivity = {}, timeSensitivity } = result;
  return timeSensitivity && Object.hasOwn(state, 't') ? { '(time)': timeSensitivity, ...sensitivity } : sensitivity;
}
