import type { Note } from '../support/notes.js';
import { counted } from '../support/words.js';
import { notesOnLines } from './doubts.js';
import { findLayout, repeatsHeader, type Layout, type Recognises } from './layout.js';
import { linesOf, textsOf, type Line, type TableSource } from './lines.js';
import { filledWidth, splitLines } from './split.js';
import { parseJson, tableOf } from './structured.js';
import { quoted, tableError, type DecimalMark, type Row, type Table } from './table.js';

export interface ReadOptions {
  /** The name under which messages cite the table. */
  readonly name: string;
  /** Tells a header from a title, a comment or a row of units. `recogniser` makes one. */
  readonly recognises?: Recognises;
  /** Tells cells that are data although they are no numbers, such as `pi/2`, so that a row of them is no title. */
  readonly isValue?: Recognises;
  readonly decimal?: DecimalMark;
}

/** The layout is found from this many lines that hold a digit, or from fewer if they are long. */
const SAMPLE_LINES = 200;
const SAMPLE_CHARACTERS = 2 ** 18;
const LEAST_SAMPLE_LINES = 8;
/** Of a longer preamble, only the end is searched for a header. */
const MOST_SAMPLE_LINES = 2000;
const BATCH_CHARACTERS = 2 ** 16;
const MOST_JSON_CHARACTERS = 2 ** 27;

function sampleOf(lines: Iterable<Line>): Line[] {
  const sample: Line[] = [];
  let [count, characters] = [0, 0];
  for (const line of lines) {
    if (count === 0 && sample.length === MOST_SAMPLE_LINES) sample.splice(0, MOST_SAMPLE_LINES / 2);
    if (!line.comment && /\d/.test(line.text)) [count, characters] = [count + 1, characters + line.text.length];
    if (sample.length < 2 * MOST_SAMPLE_LINES || !line.comment) sample.push(line);
    if (count >= (characters > SAMPLE_CHARACTERS ? LEAST_SAMPLE_LINES : SAMPLE_LINES)) break;
  }
  return sample;
}

function* batchesOf(lines: Iterable<Line>, firstLine: number): Generator<Line[]> {
  let batch: Line[] = [];
  let characters = 0;
  for (const line of lines) {
    if (line.comment || line.number < firstLine) continue;
    batch.push(line);
    characters += line.text.length;
    if (characters < BATCH_CHARACTERS) continue;
    yield batch;
    [batch, characters] = [[], 0];
  }
  yield batch;
}

function* rowsOf(source: TableSource, name: string, layout: Layout): Generator<Row> {
  const { separator, firstLine, width } = layout;
  let row = 0;
  for (const batch of batchesOf(linesOf(source, name), firstLine)) {
    const texts = batch.map(({ text }) => text);
    for (const [i, cells] of splitLines(texts, separator).entries()) {
      const line = batch[i].number;
      if (!cells) throw tableError('invalid-table', name, { line }, 'a quote is opened here and not closed.');
      const filled = filledWidth(cells);
      if (filled === 0 || repeatsHeader(cells, layout)) continue;
      if (cells.length < width || filled > width) {
        const found = `${quoted(texts[i].trim())} has ${counted(filled, 'cell')}, but the table has ${counted(width, 'column')}`;
        throw tableError(
          'invalid-table',
          name,
          { line },
          `${found}. Correct it, or put # before a line that is no row of the table.`,
        );
      }
      yield { row: ++row, line, cells: cells.length === width ? cells : cells.slice(0, width) };
    }
  }
}

/** Comments, and the fence of Markdown, that stand before anything else. */
const PREAMBLE = /^(?:\s*(?:```|\/\/|#).*)+/;

/** The whole text if it is JSON. A title or a name in brackets, such as `[run 1]`, is not. */
function jsonOf(source: TableSource, name: string): string | undefined {
  let text = '';
  let isJson = false;
  for (const piece of textsOf(source, name)) {
    text += piece;
    // Their line ends stay, so that messages give the lines of the file.
    if (!isJson) text = text.replace(PREAMBLE, (lines) => lines.replace(/.+/g, ''));
    if (!isJson && text.trim().length >= 2) {
      if (!/^\s*(\{\s*(["}]|$)|\[\s*([[{\]]|$))/.test(text)) return undefined;
      isJson = true;
    }
    if (text.length > MOST_JSON_CHARACTERS)
      throw tableError(
        'size-limit',
        name,
        {},
        'JSON is read whole, up to 128 MB. Save the table as CSV, which has no limit.',
      );
  }
  return isJson ? text.trimEnd().replace(/```$/, '') : undefined;
}

/** Reads delimited text or JSON, as docs/tables.md describes. A fault in a row is thrown when that row is reached. */
export function readTable(
  source: TableSource,
  { name, recognises = () => false, isValue, decimal }: ReadOptions,
): Table {
  const json = jsonOf(source, name);
  if (json !== undefined) return tableOf(parseJson(json, name), { name, recognises });
  const layout = findLayout(sampleOf(linesOf(source, name)), name, recognises, isValue);
  const { header, headerLine, width } = layout;
  const rows = { [Symbol.iterator]: () => rowsOf(source, name, layout) };
  const notes = (): Note[] => notesOnLines(linesOf(source, name), name, layout);
  return { name, header, headerLine, width, decimal: decimal ?? layout.decimal, rows, notes };
}
