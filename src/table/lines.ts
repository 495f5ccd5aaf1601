/** From a source to its lines, a piece at a time. */
import { chunkDecoder } from '../support/decode.js';
import type { Note } from '../support/notes.js';
import { tableError } from './table.js';

/** Text, a file's bytes, or a function that reads the bytes afresh each time it is called. */
export type TableSource = string | Uint8Array | (() => Iterable<Uint8Array>);

export interface Line {
  readonly number: number;
  /** Without the mark of a comment. A quoted cell's line ends are spaces here. */
  readonly text: string;
  readonly comment: boolean;
  /** The further lines over which a quoted cell runs. */
  readonly continuations?: readonly Line[];
}

const PIECE = 2 ** 16;
const LONGEST_LINE = 2 ** 25;
const MOST_QUOTED_LINES = 100;

const LINE_END = /\r\n|\r|\n/;
/** A spreadsheet's errors, such as #N/A, start with # too, and a row that starts with one is a row. */
const COMMENT = /^\s*(?!#(?:N\/A|DIV\/0!|VALUE!|NUM!|REF!|NULL!|NAME\?|#+[,;\t]-?\d))(?:#+|%+|\/\/|!)/;
const TRAILING_COMMENT = /\s#(?:\s|$)/;
/** Blanks, bare separators, rules, the fences of Markdown, and the line that tells a spreadsheet the separator. */
const NO_CONTENT = /^(?:[\s,;|=+:\x1a-]*$|\s*```|sep=.?$)/; // eslint-disable-line no-control-regex

function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
}

export function* textsOf(source: TableSource, name: string, onGuess?: () => void): Generator<string> {
  if (typeof source === 'string') {
    for (let at = source.startsWith('\ufeff') ? 1 : 0; at < source.length; at += PIECE)
      yield source.slice(at, at + PIECE);
    return;
  }
  const decode = chunkDecoder(name, onGuess);
  for (const chunk of typeof source === 'function' ? source() : piecesOf(source)) yield decode(chunk, false);
  yield decode(new Uint8Array(0), true);
}

/** For a reader that keeps a table's words: the note that its encoding had to be guessed. */
export function encodingNotes(source: TableSource, name: string): Note[] {
  const message = `${name} is not UTF-8, so it is read as Windows-1252. If a name is wrong, save it as UTF-8.`;
  let guessed = false;
  const texts = textsOf(source, name, () => (guessed = true));
  while (!guessed && !texts.next().done);
  return guessed ? [{ code: 'guessed-encoding', message }] : [];
}

function* rawLinesOf(source: TableSource, name: string): Generator<string> {
  let rest = '';
  let line = 1;
  let afterReturn = false;
  for (const text of textsOf(source, name)) {
    if (text === '') continue;
    const parts = (afterReturn && text[0] === '\n' ? text.slice(1) : text).split(LINE_END);
    afterReturn = text.endsWith('\r');
    parts[0] = rest + parts[0];
    rest = parts.pop()!;
    line += parts.length;
    yield* parts;
    if (rest.length > LONGEST_LINE) throw tableError('size-limit', name, { line }, 'this line is longer than 32 MB.');
  }
  yield rest;
}

/** Whether the text ends inside a quoted cell. A quote in the midst of a cell, as in 5" or x", opens nothing. */
function endsInQuotes(text: string): boolean {
  let inside = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) {
    if (!inside) inside = at === 0 || /[\s,;|]/.test(text[at - 1]);
    else if (text[at + 1] === '"') at++;
    else inside = false;
  }
  return inside;
}

export function withoutRemark(text: string): string {
  const cut = text.includes('#') ? text.search(TRAILING_COMMENT) : -1;
  return cut < 0 ? text : text.slice(0, cut);
}

function continued(open: Line, next: Line): Line {
  return { ...open, text: `${open.text} ${next.text}`, continuations: [...(open.continuations ?? []), next] };
}

/** The lines that hold something. */
export function* linesOf(source: TableSource, name: string): Generator<Line> {
  let number = 0;
  let open: Line | undefined;
  for (const raw of rawLinesOf(source, name)) {
    number++;
    const mark = open ? null : COMMENT.exec(raw);
    if (mark) yield { number, text: raw.slice(mark[0].length).trim(), comment: true };
    else if (open || raw.includes('"')) {
      const own = { number, text: raw, comment: false };
      const line: Line = open ? continued(open, own) : own;
      open = endsInQuotes(line.text) ? line : undefined;
      if (!open) yield line;
      else if (number - open.number >= MOST_QUOTED_LINES) break;
    } else if (!NO_CONTENT.test(raw)) yield { number, text: withoutRemark(raw), comment: false };
  }
  if (open) throw tableError('invalid-table', name, { line: open.number }, 'a quote is opened here and not closed.');
}
