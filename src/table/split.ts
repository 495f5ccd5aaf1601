import { CsvError, parse } from '#csv-parse';

/** A blank stands for any run of spaces and tabs. Where several fit a table equally well, the first is taken. */
export const SEPARATORS = ['\t', ';', ',', '|', ' '] as const;
export type Separator = (typeof SEPARATORS)[number];

/** A run of blanks is one separator, and a cell of blanks is empty. */
function tidy(cells: readonly string[], separator: Separator): string[] {
  const tidied = cells.map((cell) => (cell.trim() === '' ? '' : cell));
  return separator === ' ' ? tidied.filter((cell) => cell !== '') : tidied;
}

function parseQuoted(lines: readonly string[], separator: Separator): string[][] | undefined {
  try {
    const records = parse(lines.join('\n') + '\n', {
      delimiter: separator === ' ' ? [' ', '\t'] : separator,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
    });
    return records.length === lines.length ? records : undefined;
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** Takes away the blanks around cells, and leaves those inside quotes. csv-parse's own trimming takes tabs that separate. */
function closeUp(line: string, separator: Separator): string {
  if (separator === ' ') return line.trim();
  const blanks = `[^\\S${separator}]*`;
  const cell = new RegExp(`(?:${blanks}"[^"]*(?:""[^"]*)*"${blanks}|[^${separator}]*)([${separator}]|$)`, 'gy');
  return line.replace(cell, (text, end: string) => text.slice(0, text.length - end.length).trim() + end);
}

function splitPlain(line: string, separator: Separator): string[] {
  return separator === ' ' ? (line.match(/\S+/g) ?? []) : line.split(separator).map((cell) => cell.trim());
}

/** The cells of each line, or undefined for a line that leaves a quote open. */
export function splitLines(lines: readonly string[], separator: Separator): (string[] | undefined)[] {
  // Quotes are all that CSV adds to a plain split, which is several times as fast.
  if (!lines.some((line) => line.includes('"'))) return lines.map((line) => splitPlain(line, separator));
  const closed = lines.map((line) => closeUp(line, separator));
  const records = parseQuoted(closed, separator) ?? closed.map((line) => parseQuoted([line], separator)?.[0]);
  return records.map((cells) => cells && tidy(cells, separator));
}

/** The cells of one line. A quote that is left open counts as a letter. */
export function splitLine(line: string, separator: Separator): string[] {
  return splitLines([line], separator)[0] ?? splitPlain(line, separator);
}

/** The number of cells up to the last that is not empty. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}
