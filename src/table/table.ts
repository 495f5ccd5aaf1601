import { InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';

export interface Row {
  /** Counted from 1 over the rows of data. */
  readonly row: number;
  /** The line of the file, where the table has lines. */
  readonly line?: number;
  /** One for each column. Blanks around a cell are gone, and those inside its quotes are kept. */
  readonly cells: readonly string[];
}

/** How to read a number such as 1,234 or 1.234, whose mark might also group thousands. */
export type DecimalMark = 'point' | 'comma';

/** Named columns of text. */
export interface Table {
  /** The name under which messages cite the table. */
  readonly name: string;
  /** One name for each column, which may be empty. Absent if the table has no header. */
  readonly header?: readonly string[];
  readonly headerLine?: number;
  readonly width: number;
  /** Absent if the table does not show it. */
  readonly decimal?: DecimalMark;
  /** Each iteration reads the source again, and holds only a few rows at a time. There is at least one row. */
  readonly rows: Iterable<Row>;
  /** What is passed over and may be a row, and what is read and may be none. It reads the source again. */
  notes(): Note[];
}

export interface Where {
  readonly line?: number;
  readonly row?: number;
}

export type TableFault = 'invalid-table' | 'ambiguous-table' | 'size-limit';

export function tableError(code: TableFault, name: string, { line, row }: Where, reason: string): InputError {
  const place = line !== undefined ? `${name}:${line}` : row !== undefined ? `${name}, row ${row}` : name;
  return new InputError(code, `${place}: ${reason}`);
}

const QUOTED_LENGTH = 60;

/** A user's text for a message: short, and with nothing that a terminal would act on. */
export function quoted(text: string): string {
  const shown = text.slice(0, QUOTED_LENGTH).replace(/[\p{Cc}\p{Cf}]/gu, ' ');
  return `"${shown}${text.length > QUOTED_LENGTH ? '...' : ''}"`;
}

const LISTED = 12;

export function quotedList(names: readonly string[]): string {
  const rest = names.length > LISTED ? ` and ${names.length - LISTED} more` : '';
  return names.slice(0, LISTED).map(quoted).join(', ') + rest;
}
