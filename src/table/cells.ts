import { parseInteger } from '../arithmetic/bigint-limit.js';
import { MAX_DECIMAL_EXPONENT, scaledToExact } from '../arithmetic/decimal-text.js';
import type { Exact } from '../arithmetic/exact.js';
import { quoted, tableError, type DecimalMark, type Row, type Table, type TableFault } from './table.js';

/** Fortran writes D or Q for E, and drops the letter before an exponent of three digits. Mathematica writes `*^`. */
const DECIMAL = /^([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:(?:[edq]|\*\^)([+-]?\d+)|(?=[+-])(?<=[.,]\d+)([+-]\d{3}))?$/i;
const FRACTION = /^([+-]?\d+)\/(0*[1-9]\d*)$/;
/** What C, Fortran, R, Python, JSON and spreadsheets write for a value that is no finite number. */
const NOT_FINITE =
  /^(?:[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|inf(?:inity)?|∞|1[.,]#(?:inf|ind|[qs]nan)\d*(?:e[+-]\d+)?)|n\/?a|null|none|missing|undefined|indeterminate|\*+|#{2,}|#n\/a|#(?:div\/0|value|num|ref|null)!|#name\?)$/i;
/** Its mark may be a decimal mark or may group thousands. */
const GROUPABLE = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?\d{1,3}(?:[.,'\s]\d{3})+(?:[.,]\d+)?$/;
const PLAIN = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/;
const LONGEST_NUMBER = 1_000_000;

/** Without blanks around it, typographic minus signs or full-width forms. Not NFKC, which would turn 10² into 102. */
function inAscii(cell: string): string {
  return cell
    .trim()
    .replace(/[\u2212\u2013\uff0b-\uff19]/g, (c) =>
      c < '\uff00' ? '-' : String.fromCharCode(c.charCodeAt(0) - 0xfee0),
    );
}

export function isNumber(cell: string): boolean {
  const text = inAscii(cell);
  return DECIMAL.test(text) || FRACTION.test(text);
}

export function isNotFinite(cell: string): boolean {
  return NOT_FINITE.test(inAscii(cell));
}

/** The digits that units and headings have: `10^3`, `1e3 km`, `s^-2`, `1/s`, `m2`, `s-1`, `y[1]`. */
const DIGITS_OF_WORDS =
  /(?:\b10)?(?:\^|\*\*)[({]?[-+]?[\d/.]+|\b10(?=[⁰-⁹¹²³⁻])|\b1e[-+]?\d+(?= \p{L})|\b1 ?\/ ?(?=[\p{L}(])|(?<=\p{L})[ _[-]?\d+(?![.,]?\d)|\b\p{L}\(\d+\)/gu;

/** Whether a cell that is no number was meant for one, as `1.2.3`, `O.5` and `Pi/6` were. */
export function hasNumeral(cell: string): boolean {
  return /\d/.test(inAscii(cell).replace(DIGITS_OF_WORDS, ''));
}

/** The mark of the cells that can be read in only one way; none if they disagree, or if only 1,234 and its like have a comma. */
export function decimalMarkOf(cells: readonly string[]): DecimalMark | undefined {
  const numbers = cells.map(inAscii).filter((cell) => DECIMAL.test(cell));
  const shows = (mark: string): boolean => numbers.some((cell) => cell.includes(mark) && !GROUPABLE.test(cell));
  if (shows(',')) return shows('.') ? undefined : 'comma';
  return shows('.') || !numbers.some((cell) => cell.includes(',')) ? 'point' : undefined;
}

function cellError(table: Table, row: Row, column: number, code: TableFault, fault: string): Error {
  const name = table.header?.[column];
  const place = `column ${name ? quoted(name) : column + 1}`;
  return tableError(code, table.name, row, `${quoted(row.cells[column])} in ${place} ${fault}`);
}

/**
 * A cell as a plain decimal or a fraction, with all its digits; undefined if it is empty, NaN or infinite.
 * `otherwise` may read what is none of these.
 */
export function numberText(
  table: Table,
  row: Row,
  column: number,
  otherwise?: (cell: string) => string | undefined,
): string | undefined {
  const cell = row.cells[column];
  if (table.decimal === 'point' && PLAIN.test(cell)) return cell;
  const text = inAscii(cell);
  const parts = DECIMAL.exec(text);
  if (parts) {
    if (GROUPABLE.test(text) && table.decimal !== (text.includes(',') ? 'comma' : 'point')) {
      const ways = `${text.replace(',', '.')} or ${text.replace(/[.,]/, '')}`;
      const advice = table.decimal
        ? `since the table's decimal mark is a ${table.decimal}. Save it with one mark and without grouping.`
        : 'and the table does not show which. If commas are decimal marks, say so with --decimal comma.';
      throw cellError(table, row, column, 'ambiguous-table', `may be ${ways}, ${advice}`);
    }
    const exponent = parts[2] ?? parts[3];
    return parts[1].replace(',', '.') + (exponent === undefined ? '' : `e${exponent}`);
  }
  if (FRACTION.test(text)) return text;
  if (text === '' || NOT_FINITE.test(text)) return undefined;
  const other = otherwise?.(cell.trim());
  if (other !== undefined) return other;
  const advice = GROUPED.test(text)
    ? 'Save the table without grouping of thousands.'
    : /^\(.*\)$|\d-$/.test(text)
      ? 'Write a negative number with a minus sign before it.'
      : 'Correct it, or put # before a line that is no row of the table.';
  throw cellError(table, row, column, 'invalid-table', `is not a number. ${advice}`);
}

/** The exact value of what `numberText` gave for that cell. Not in lowest terms: the gcd would cost most of the reading. */
export function exactAt(table: Table, row: Row, column: number, text: string): Exact {
  if (text.length > LONGEST_NUMBER)
    throw cellError(table, row, column, 'size-limit', 'has more than a million digits.');
  const slash = text.indexOf('/');
  if (slash >= 0) return { num: parseInteger(text.slice(0, slash)), den: parseInteger(text.slice(slash + 1)) };
  const mark = text.indexOf('e');
  const [mantissa, power] = mark < 0 ? [text, 0] : [text.slice(0, mark), Number(text.slice(mark + 1))];
  if (Math.abs(power) > MAX_DECIMAL_EXPONENT)
    throw cellError(table, row, column, 'size-limit', 'has an exponent beyond a million.');
  const point = mantissa.indexOf('.');
  const places = point < 0 ? 0 : mantissa.length - point - 1;
  return scaledToExact({ coefficient: parseInteger(mantissa.replace('.', '')), exponent: power - places });
}

/** The significant digits of what `numberText` gave, without zeros at either end. A fraction counts its longer part. */
export function significantDigits(text: string): number {
  let [most, count, pending] = [0, 0, 0];
  for (let i = 0; i < text.length && text[i] !== 'e'; i++) {
    const c = text[i];
    if (c === '/') count = pending = 0;
    else if (c === '0') pending += count > 0 ? 1 : 0;
    else if (c >= '1' && c <= '9') {
      count += pending + 1;
      pending = 0;
      most = Math.max(most, count);
    }
  }
  return most;
}
