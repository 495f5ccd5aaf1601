/** The notes on a table's lines: those that may be rows and are not read, and those that are read and may be none. */
import type { Note } from '../support/notes.js';
import { numberRanges } from '../support/words.js';
import { hasNumeral } from './cells.js';
import { repeatsHeader, type Layout } from './layout.js';
import { withoutRemark, type Line } from './lines.js';
import { filledWidth, splitLine } from './split.js';
import { quoted, tableError, type Row, type Table } from './table.js';

/** What was made of a line, and why that may be wrong. */
interface Doubt {
  readonly code: 'skipped-row' | 'doubtful-row';
  readonly reason: string;
}

const skipped = (reason: string): Doubt => ({ code: 'skipped-row', reason });

const UNITS = skipped('is taken for units or headings, and is not read');
const TITLE = skipped('is taken for a title, and is not read');
const HEADER = skipped('is taken for the header, though it names no column that is known');
const COMMENTED = skipped('has the form of a row, but is a comment. If the mark begins a name, put the name in quotes');
const SWALLOWED = skipped('has the form of a row, but is read as part of a cell whose quote was opened above');
const SUMMARY: Doubt = {
  code: 'doubtful-row',
  reason: 'is read as a row like the others, but may sum them up. If it does, remove it',
};

const SUM = /^\s*(grand |sub)?(totals?|sum):?\s*$/i;
/** How spreadsheets and their users label a last row that is computed from those above. */
const AGGREGATE =
  /^\s*(?:grand |sub)?(?:totals?|totale|totaal|totalt|sum|summe|suma|somme|somma|soma|gesamt\p{L}*|итого?|合計|合计|总计|σ|average|avg|mittelwert|moyenne)(?![\p{L}\d_-])/iu;
/** So many lines have a note each. The rest share one for each doubt. */
const NOTED_SINGLY = 10;

function hasFormOfRow(text: string, { separator, width, numberColumns, holdsValue }: Layout): boolean {
  const cells = splitLine(text, separator);
  if (cells.length < width || filledWidth(cells) > width) return false;
  return 2 * numberColumns.filter((column) => holdsValue(cells[column])).length > numberColumns.length;
}

/** Of a line before the first row. With no header to mark where the rows start, a spoilt one may pass for a title. */
function doubtAbove({ number, text }: Line, layout: Layout): Doubt | undefined {
  const { separator, width, header, headerLine, headerIsKnown, numberColumns } = layout;
  const cells = splitLine(text, separator);
  if (!header || headerLine === undefined)
    return filledWidth(cells) === width || /^\W*\d/.test(text) ? TITLE : undefined;
  if (number < headerLine) return hasFormOfRow(text, layout) ? TITLE : undefined;
  if (number > headerLine) return filledWidth(cells) === 0 || repeatsHeader(cells, layout) ? undefined : UNITS;
  const mayBeRow = numberColumns.length === 1 || numberColumns.some((column) => hasNumeral(header[column] ?? ''));
  return mayBeRow && !headerIsKnown ? HEADER : undefined;
}

/** A last row that is labelled as a sum, or that lacks the name which the row before it starts with. */
function maySumUp(last: Line, previous: Line, { separator, numberColumns }: Layout): boolean {
  const cells = splitLine(last.text, separator);
  if (cells.some((cell, column) => !numberColumns.includes(column) && AGGREGATE.test(cell))) return true;
  return (
    !numberColumns.includes(0) &&
    cells[0] === '' &&
    filledWidth(cells) > 0 &&
    splitLine(previous.text, separator)[0] !== ''
  );
}

function* doubtsOf(lines: Iterable<Line>, layout: Layout): Generator<[Line, Doubt]> {
  const { firstLine, headerLine = 0 } = layout;
  let previous: Line | undefined;
  let last: Line | undefined;
  for (const line of lines) {
    if (line.comment) {
      if (line.number > headerLine && hasFormOfRow(withoutRemark(line.text), layout)) yield [line, COMMENTED];
    } else if (line.number < firstLine) {
      const doubt = doubtAbove(line, layout);
      if (doubt) yield [line, doubt];
    } else {
      previous = last;
      last = line;
    }
    for (const part of line.continuations ?? []) if (hasFormOfRow(part.text, layout)) yield [part, SWALLOWED];
  }
  if (last && previous && maySumUp(last, previous, layout)) yield [last, SUMMARY];
}

export function notesOnLines(lines: Iterable<Line>, name: string, layout: Layout): Note[] {
  const notes: Note[] = [];
  const later = new Map<Doubt, number[]>();
  for (const [{ number, text }, doubt] of doubtsOf(lines, layout)) {
    const { code, reason } = doubt;
    if (notes.length < NOTED_SINGLY)
      notes.push({ code, message: `line ${number} of ${name}, ${quoted(text)}, ${reason}.` });
    else if (!later.get(doubt)?.push(number)) later.set(doubt, [number]);
  }
  for (const [{ code, reason }, numbers] of later)
    notes.push({ code, message: `each of the lines ${numberRanges(numbers)} of ${name} ${reason}.` });
  return notes;
}

/** The name that a row has in `column`. A spreadsheet's row of sums is refused. */
export function labelOf(table: Table, row: Row, column: number): string {
  const label = row.cells[column];
  if (!SUM.test(label)) return label;
  throw tableError(
    'invalid-table',
    table.name,
    row,
    `${quoted(label)} looks like a spreadsheet's sum. Remove the row, or rename it.`,
  );
}
