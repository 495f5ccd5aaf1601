import { InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { didYouMean } from '../support/suggest.js';
import { counted } from '../support/words.js';
import type { Recognises } from './layout.js';
import { quoted, quotedList, tableError, type Table } from './table.js';

/** A quantity that a table may have a column for. */
export interface Wanted {
  readonly name: string;
  readonly aliases?: readonly string[];
}

/**
 * Columns named by hand: a name for each column in order, with `_` for one to pass over; or, by name, a column's
 * heading or its number from 1.
 */
export type ColumnMap = readonly string[] | Readonly<Record<string, string | number>>;

/** `t,x,_,y` or `t=Zeit,x=3` */
export function parseColumnMap(text: string): ColumnMap {
  const items = text.split(/,(?![^[]*\])/).map((item) => item.trim());
  const pairs = items.map((item) => /^([^=]+)=(.+)$/s.exec(item));
  if (!text.includes('=')) return items;
  if (pairs.includes(null))
    throw new InputError(
      'invalid-option',
      `--columns takes a list such as t,x,_,y or pairs such as t=Zeit,x=3, not ${quoted(text)}.`,
    );
  const names = pairs.map((pair) => pair![1].trim());
  checkDistinct(names);
  return Object.fromEntries(pairs.map((pair, i) => [names[i], pair![2].trim()]));
}

function checkDistinct(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names)
    if (seen.size === seen.add(name).size)
      throw new InputError('invalid-option', `columns names ${quoted(name)} twice.`);
}

const LONGEST_HEADING = 200;

/** A heading, then the same without `(t)`, then without a unit. An index, as in `y(2)`, is part of the name. */
function spellingsOf(heading: string): string[] {
  if (heading.length > LONGEST_HEADING) return [heading];
  const bare = heading
    .replace(/^[$#]\s*|\$$|^'(?=.*'$)|(?<=^'.*)'$/g, '')
    .replace(/[′’]/g, "'")
    .replace(/″/g, "''");
  const plain = bare.replace(/^d([\p{L}\w]+)\s*\/\s*dt\b/u, "$1'");
  const timeless = plain.replace(/\s*[([]t[)\]]/i, '');
  return [heading, timeless, timeless.replace(/\s*(\((?!\d+\))[^()]*\)|\[(?!\d+\])[^[\]]*\])$/, '')];
}

/** The names that a heading may stand for, and how far it is from them: 0 if it is one letter for letter. */
function matcherOf(wanted: readonly Wanted[]): (heading: string) => { names: string[]; distance: number } | undefined {
  const index = (spell: (one: Wanted) => readonly string[]): Map<string, string[]> => {
    const names = new Map<string, string[]>();
    for (const one of wanted)
      for (const key of new Set(spell(one))) names.set(key, [...(names.get(key) ?? []), one.name]);
    return names;
  };
  const exact = index(({ name }) => [name]);
  const folded = index(({ name }) => [name.toLowerCase()]);
  const aliased = index(({ aliases = [] }) => aliases.map((alias) => alias.toLowerCase()));
  return (heading) => {
    const spellings = spellingsOf(heading);
    for (const [level, names] of [exact, folded, aliased].entries())
      for (const [step, spelling] of spellings.entries()) {
        const found = names.get(level === 0 ? spelling : spelling.toLowerCase());
        if (found) return { names: found, distance: level * spellings.length + step };
      }
    return undefined;
  };
}

export function recogniser(wanted: readonly Wanted[], map?: ColumnMap): Recognises {
  const match = matcherOf(wanted);
  const headings = new Set(
    map && !Array.isArray(map) ? Object.values(map).map((key) => String(key).toLowerCase()) : [],
  );
  return (cell) => headings.has(cell.toLowerCase()) || match(cell) !== undefined;
}

function columnOf(table: Table, key: string | number): number {
  const header = table.header ?? [];
  const where = { line: table.headerLine };
  if (typeof key === 'string')
    for (const fold of [(text: string) => text, (text: string) => text.toLowerCase()]) {
      const columns = header.flatMap((heading, i) => (fold(heading) === fold(key) ? [i] : []));
      if (columns.length === 1) return columns[0];
      if (columns.length > 1)
        throw tableError(
          'ambiguous-table',
          table.name,
          where,
          `several columns are headed ${quoted(key)}. Give the column's number.`,
        );
    }
  if (/^[1-9]\d*$/.test(String(key)) && Number(key) <= table.width) return Number(key) - 1;
  const has = table.header
    ? `The columns are ${quotedList(header)}.`
    : `The table has ${counted(table.width, 'column')} and no header.`;
  throw tableError('invalid-table', table.name, where, `there is no column ${quoted(String(key))}. ${has}`);
}

function mappedColumns(table: Table, wanted: readonly Wanted[], map: ColumnMap): Map<string, number> {
  if (typeof map !== 'object' || map === null)
    throw new InputError('invalid-option', 'columns must be a list of names, or an object from names to columns.');
  if (Array.isArray(map) && map.length !== table.width) {
    const sizes = `the table has ${counted(table.width, 'column')}, but columns gives ${counted(map.length, 'name')}`;
    throw tableError('invalid-table', table.name, {}, `${sizes}. Write _ for a column to pass over.`);
  }
  const pairs: [string, number][] = Array.isArray(map)
    ? map.flatMap((name, i): [string, number][] => (name === '_' || name === '' ? [] : [[String(name), i]]))
    : Object.entries(map).map(([name, key]) => [name, columnOf(table, key)]);
  checkDistinct(pairs.map(([name]) => name));
  const known = new Set(wanted.map(({ name }) => name));
  const taken = new Set<number>();
  for (const [name, column] of pairs) {
    if (!known.has(name))
      throw new InputError(
        'invalid-option',
        `columns names ${quoted(name)}, which is none of ${quotedList([...known])}.${didYouMean(name, known)}`,
      );
    if (taken.size === taken.add(column).size)
      throw new InputError('invalid-option', `columns gives column ${column + 1} two names.`);
  }
  return new Map(pairs);
}

/** The column of each wanted name that the table has, counted from 0: those of the map, then those that the header shows. */
export function findColumns(table: Table, wanted: readonly Wanted[], map?: ColumnMap): Map<string, number> {
  const columns = map === undefined ? new Map<string, number>() : mappedColumns(table, wanted, map);
  if (Array.isArray(map) || !table.header) return columns;
  const { header } = table;
  const match = matcherOf(wanted);
  const taken = new Set(columns.values());
  const matches = header
    .flatMap((heading, column) => {
      const found = taken.has(column) ? undefined : match(heading);
      return found ? [{ ...found, column }] : [];
    })
    .sort((a, b) => a.distance - b.distance);
  const distances = new Map<string, number>();
  const ambiguous = (reason: string): Error =>
    tableError('ambiguous-table', table.name, { line: table.headerLine }, `${reason}. Say which with --columns.`);
  for (const { names, distance, column } of matches) {
    const free = names.filter((name) => !columns.has(name));
    const rival = names.find((name) => distances.get(name) === distance);
    if (rival !== undefined) {
      const both = [columns.get(rival)!, column].map((i) => `${i + 1} (${quoted(header[i])})`).join(' and ');
      throw ambiguous(`columns ${both} may each be ${quoted(rival)}`);
    }
    if (free.length > 1) throw ambiguous(`column ${quoted(header[column])} may be any of ${quotedList(free)}`);
    if (free.length === 0) continue;
    columns.set(free[0], column);
    distances.set(free[0], distance);
  }
  return columns;
}

/** The headings of the columns that are not among those found. */
export function unreadHeadings({ header = [] }: Table, columns: ReadonlyMap<string, number>): string[] {
  const read = new Set(columns.values());
  return header.filter((heading, i) => heading !== '' && !read.has(i));
}

export function unreadNotes(headings: readonly string[]): Note[] {
  if (headings.length === 0) return [];
  return [{ code: 'unread-columns', message: `these columns were not read: ${quotedList(headings)}.` }];
}
