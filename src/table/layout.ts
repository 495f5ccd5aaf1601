/** Finds, from the first lines of a text, what separates its cells, which line is its header and where its data start. */
import { counted } from '../support/words.js';
import { decimalMarkOf, hasNumeral, isNotFinite, isNumber } from './cells.js';
import type { Line } from './lines.js';
import { filledWidth, SEPARATORS, splitLines, type Separator } from './split.js';
import { quoted, tableError, type DecimalMark } from './table.js';

export interface Layout {
  readonly separator: Separator;
  readonly header?: readonly string[];
  readonly headerLine?: number;
  /** Whether the header names anything that the caller looks for. */
  readonly headerIsKnown: boolean;
  readonly firstLine: number;
  readonly width: number;
  /** The columns in which most rows have a value. */
  readonly numberColumns: readonly number[];
  readonly holdsValue: Recognises;
  readonly decimal?: DecimalMark;
}

/** Whether a header's cell names something that the caller looks for. */
export type Recognises = (cell: string) => boolean;

interface Split {
  readonly line: Line;
  readonly cells: readonly string[];
  /** For each cell, whether it is a number, NaN included. */
  readonly numeric: readonly boolean[];
  readonly numbers: number;
}

/** The lines as one separator splits them. The body is those of the width that holds the most numbers. */
interface Reading {
  readonly separator: Separator;
  readonly splits: readonly Split[];
  readonly body: readonly Split[];
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function readingOf(lines: readonly Line[], separator: Separator, holdsValue: Recognises): Reading {
  const texts = lines.map((line) => line.text);
  const splits = splitLines(texts, separator).map((split, i): Split => {
    const cells = split ?? [texts[i]];
    const numeric = cells.map(holdsValue);
    return { line: lines[i], cells, numeric, numbers: numeric.filter(Boolean).length };
  });
  const weights = new Map<number, number>();
  let width = 0;
  for (const { cells, numbers } of splits) {
    weights.set(cells.length, (weights.get(cells.length) ?? 0) + numbers);
    if (weights.get(cells.length)! >= (weights.get(width) ?? 0)) width = cells.length;
  }
  return { separator, splits, body: splits.filter(({ cells, numbers }) => numbers > 0 && cells.length === width) };
}

/** The right separator leaves every digit of the data inside a cell that is a number, in rows of one width. */
function merit({ separator, body }: Reading): number[] {
  // A line such as 1,2 is two cells sooner than one.
  const numbers = body.flatMap(({ cells, numeric }) =>
    cells.filter((cell, i) => numeric[i] && (cells.length > 1 || !cell.includes(','))),
  );
  const indented = separator === '\t' && body.every(({ cells }) => cells[0] === '');
  return [sum(numbers.map((cell) => cell.replace(/\D/g, '').length)), numbers.length, indented ? 0 : 1];
}

/** The first of the items whose merits are greatest in lexicographic order. */
function best<Item>(items: readonly Item[], meritOf: (item: Item) => number[]): Item | undefined {
  const ranked = items.map((item) => ({ item, merits: meritOf(item) }));
  ranked.sort((a, b) => b.merits.map((value, i) => value - a.merits[i]).find((gap) => gap !== 0) ?? 0);
  return ranked[0]?.item;
}

/** Joins a unit to its name where blanks split them, as in `t [s]`, and drops a label such as `columns:`. */
function namesOf(cells: readonly string[], separator: Separator): string[] {
  if (separator !== ' ') return cells.map((cell) => cell.trim());
  const names: string[] = [];
  for (const cell of cells[0]?.endsWith(':') ? cells.slice(1) : cells)
    if (names.length > 0 && /^(\[.*\]|\(.*\))$/.test(cell)) names[names.length - 1] += ` ${cell}`;
    else names.push(cell.trim());
  return names;
}

interface Heading {
  readonly line: Line;
  readonly names: readonly string[];
  readonly known: number;
  readonly fits: boolean;
}

/** The best line for a header. It need not have the separator of the data: NumPy's seldom has. */
function findHeading(
  above: readonly Line[],
  { separator, body }: Reading,
  recognises: Recognises,
): Heading | undefined {
  const width = body[0].cells.length;
  const filled = Math.max(...body.map(({ cells }) => filledWidth(cells)));
  const headings = above.flatMap((line) =>
    [separator, ...SEPARATORS.filter((other) => other !== separator)].flatMap((by): Heading[] => {
      const names = namesOf(splitLines([line.text], by)[0] ?? [], by);
      const words = names.filter((name) => name !== '');
      if (words.length === 0 || words.some(isNumber)) return [];
      const known = words.filter(recognises).length;
      const fits = names.length >= filled && filledWidth(names) <= width;
      // Prose may have as many words as the table has columns, or mention a name or two.
      const plausible = fits ? known > 0 || (!line.comment && by === separator) : known > 1 && 2 * known > words.length;
      return plausible ? [{ line, names, known, fits }] : [];
    }),
  );
  return best(headings, ({ line, names, known, fits }) => [
    fits && known > 0 ? 1 : 0,
    line.comment ? 0 : Math.min(known, 1),
    known,
    fits ? 1 : 0,
    new Set(names).size,
  ]);
}

/** R and pandas may leave out the name of a first column that only counts the rows. */
function hasIndex(body: readonly Split[]): boolean {
  return body.every(({ cells }, i) => /^\d+$/.test(cells[0]) && Number(cells[0]) - i === Number(body[0].cells[0]));
}

function headerOf(heading: Heading, { separator, body }: Reading, name: string): readonly string[] {
  const width = body[0].cells.length;
  const names = heading.names.slice(0, filledWidth(heading.names));
  if (heading.fits) return names;
  if (names.length === width - 1 && body.length > 1 && hasIndex(body) && !hasSplitDecimals(names, body, separator))
    return ['', ...names];
  const advice = hasSplitDecimals(names, body, separator)
    ? 'If commas are also decimal marks, save the table with semicolons or tabs between the columns.'
    : 'Give each column one name.';
  const sizes = `${counted(names.length, 'name')}, but line ${body[0].line.number} has ${counted(width, 'cell')}`;
  throw tableError('ambiguous-table', name, { line: heading.line.number }, `the header has ${sizes}. ${advice}`);
}

function hasSplitDecimals(names: readonly string[], body: readonly Split[], separator: Separator): boolean {
  if (separator !== ',' || body[0].cells.length <= names.length) return false;
  return !body.some(({ line }) => line.text.includes('.'));
}

/** Runs that were appended to one file repeat their header. */
export function repeatsHeader(cells: readonly string[], { header }: Layout): boolean {
  return header?.every((title, column) => title === cells[column]?.trim()) ?? false;
}

function noRows(sample: readonly Line[], name: string): Error {
  const last = sample.findLast((line) => !line.comment);
  const hidden = sample.find(({ number, comment, text }) => comment && number > (last?.number ?? 0) && /\d/.test(text));
  const reason = last ? `there is no row of numbers, here or above: ${quoted(last.text)}` : 'the table is empty';
  const advice = hidden
    ? ` Line ${hidden.number} is a comment. If its mark begins a name, put the name in quotes.`
    : '';
  return tableError('invalid-table', name, { line: last?.number }, `${reason}.${advice}`);
}

export function findLayout(
  sample: readonly Line[],
  name: string,
  recognises: Recognises,
  isValue?: Recognises,
): Layout {
  const lines = sample.filter((line) => !line.comment);
  const holdsValue: Recognises = (cell) => isNumber(cell) || isNotFinite(cell) || isValue?.(cell.trim()) === true;
  const readings = SEPARATORS.map((separator) => readingOf(lines, separator, holdsValue));
  const reading = best(readings, merit)!;
  const { separator, splits, body } = reading;
  if (body.length === 0) throw noRows(sample, name);
  const isNumberColumn = body[0].cells.map((_, i) => 2 * body.filter(({ numeric }) => numeric[i]).length > body.length);
  const typical =
    body.find(({ cells, numeric }) => cells.every((cell, i) => numeric[i] || cell === '' || !isNumberColumn[i])) ??
    body[0];
  const rows = body.slice(body.indexOf(typical));
  const above = sample.filter((line) => line.number < typical.line.number);
  const heading = findHeading(above, { ...reading, body: rows }, recognises);
  const header = heading && headerOf(heading, { ...reading, body: rows }, name);

  // A damaged first row must not pass for a title, so whatever may be data is data, and is refused when it is read.
  const first = splits.find(({ line, cells, numbers }) =>
    heading
      ? line.number > heading.line.number &&
        (numbers > 0 || cells.some((cell, i) => (isNumberColumn[i] || cells.length === 1) && hasNumeral(cell)))
      : line === typical.line || 2 * numbers + (cells.length === typical.cells.length ? 1 : 0) > filledWidth(cells),
  )!;
  const width = Math.max(header?.length ?? 0, ...rows.map(({ cells }) => filledWidth(cells)));
  return {
    separator,
    header: header && Array.from({ length: width }, (_, i) => header[i] ?? ''),
    headerLine: heading?.line.number,
    headerIsKnown: (heading?.known ?? 0) > 0,
    firstLine: first.line.number,
    width,
    numberColumns: [...isNumberColumn.keys()].filter((i) => isNumberColumn[i]),
    holdsValue,
    decimal: decimalMarkOf(rows.flatMap(({ cells }) => cells)),
  };
}
