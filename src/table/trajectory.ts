/** A table read as the times and states of a model. */
import type { Exact } from '../arithmetic/exact.js';
import type { Note } from '../support/notes.js';
import { counted } from '../support/words.js';
import { exactAt, numberText, significantDigits } from './cells.js';
import { findColumns, unreadHeadings, unreadNotes, type ColumnMap, type Wanted } from './columns.js';
import { quotedList, tableError, type Table } from './table.js';

/** An entry is undefined where the table has NaN, an infinity or nothing. */
export interface TrajectoryRow {
  readonly row: number;
  readonly line?: number;
  readonly t: Exact | undefined;
  /** In the order of the trajectory's `variables`. */
  readonly values: readonly (Exact | undefined)[];
  /** The most significant digits of any of the values. */
  readonly digits: number;
}

export interface Trajectory {
  readonly name: string;
  /** Those of the model's variables that the table has, in the model's order. */
  readonly variables: readonly string[];
  readonly rows: Iterable<TrajectoryRow>;
  /** The notes of the table, and the columns that are not read. */
  notes(): Note[];
}

export interface TrajectoryOptions {
  readonly variables: readonly string[];
  readonly columns?: ColumnMap;
  /** The decimal or fraction for a cell that is no plain number, such as `2*pi`; undefined if there is none. */
  readonly evaluate?: (cell: string) => string | undefined;
}

export function timeAndState(variables: readonly string[]): Wanted[] {
  const aliasesOf = (name: string): string[] =>
    /^[^']+'$/.test(name) ? ['dot', '_dot'].map((suffix) => name.slice(0, -1) + suffix) : [];
  return [
    { name: 't', aliases: ['time', 'times', 'timestamp'] },
    ...variables.map((name) => ({ name, aliases: aliasesOf(name) })),
  ];
}

function columnsOf(table: Table, { variables, columns: map }: TrajectoryOptions): Map<string, number> {
  const names = ['t', ...variables];
  if (!table.header && map === undefined) {
    if (table.width === names.length) return new Map(names.map((name, i) => [name, i]));
    const [first] = table.rows;
    const sizes = `there is no header, and ${counted(table.width, 'column')} where ${quotedList(names)} make ${names.length}`;
    throw tableError(
      'ambiguous-table',
      table.name,
      { line: first?.line },
      `${sizes}. Name them in order with --columns, with _ for one to pass over.`,
    );
  }
  const columns = findColumns(table, timeAndState(variables), map);
  if (columns.has('t') && columns.size > 1) return columns;
  const lacks = columns.has('t') ? `any of the variables ${quotedList(variables)}` : 'the time';
  const among = table.header ? ` among ${quotedList(table.header)}` : '';
  const example = `--columns ${columns.has('t') ? variables[0] : 't'}=${columns.has('t') ? table.width : 1}`;
  const reason = `there is no column for ${lacks}${among}. Give its heading or its number, as in ${example}.`;
  throw tableError('ambiguous-table', table.name, { line: table.headerLine }, reason);
}

export function trajectoryOf(table: Table, options: TrajectoryOptions): Trajectory {
  const columns = columnsOf(table, options);
  const variables = options.variables.filter((name) => columns.has(name));
  const stateColumns = variables.map((name) => columns.get(name)!);
  const timeColumn = columns.get('t')!;
  const notes = (): Note[] => [...table.notes(), ...unreadNotes(unreadHeadings(table, columns))];

  function* rows(): Generator<TrajectoryRow> {
    for (const row of table.rows) {
      let digits = 0;
      const entry = (column: number): Exact | undefined => {
        const text = numberText(table, row, column, options.evaluate);
        if (text === undefined) return undefined;
        if (column !== timeColumn) digits = Math.max(digits, significantDigits(text));
        return exactAt(table, row, column, text);
      };
      const t = entry(timeColumn);
      const values = stateColumns.map(entry);
      yield { row: row.row, line: row.line, t, values, digits };
    }
  }
  return { name: table.name, variables, notes, rows: { [Symbol.iterator]: rows } };
}
