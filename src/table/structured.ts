/** Tables that come as arrays and objects, or as JSON. */
import type { Note } from '../support/notes.js';
import { counted } from '../support/words.js';
import type { Recognises } from './layout.js';
import { quoted, tableError, type Row, type Table } from './table.js';

/** A cell's text, or undefined for a value that is no single number or word. */
export type TextOf = (value: unknown) => string | undefined;

export interface StructuredOptions {
  readonly name: string;
  readonly textOf?: TextOf;
  readonly recognises?: Recognises;
}

type List = ArrayLike<unknown>;
type Fields = Readonly<Record<string, unknown>>;

/** A table's shape, before its cells are turned into text. */
interface Grid {
  readonly header?: readonly string[];
  readonly length: number;
  /** The keys beside the columns that hold no list. */
  readonly others?: readonly string[];
  valuesAt(index: number): readonly unknown[];
}

const isList = (value: unknown): value is List =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
const isFields = (value: unknown): value is Fields => typeof value === 'object' && value !== null && !isList(value);

function primitiveText(value: unknown): string | undefined {
  return typeof value === 'object' && value !== null ? undefined : String(value);
}

/** SciPy's `y` has a list for each variable. A list for each time is taken only where SciPy's layout cannot fit. */
function fromTimesAndStates(t: List, y: List, name: string): Grid {
  const lists = Array.from(y);
  const lengths = new Set(lists.map((list) => (isList(list) ? list.length : -1)));
  const [length] = lengths;
  if (lengths.size === 1 && length === t.length)
    return { length, valuesAt: (i) => [t[i], ...lists.map((list) => (list as List)[i])] };
  if (lengths.size === 1 && lists.length === t.length)
    return { length: t.length, valuesAt: (i) => [t[i], ...Array.from(lists[i] as List)] };
  const reason = `"t" has ${counted(t.length, 'time')}, so "y" must hold a list of that length for each variable.`;
  throw tableError('invalid-table', name, {}, reason);
}

function fromColumns(data: Fields, name: string): Grid {
  const columns = Object.entries(data).filter((entry): entry is [string, List] => isList(entry[1]));
  if (columns.length === 0)
    throw tableError(
      'invalid-table',
      name,
      {},
      'there is no list of values. Give "t" and "y", or a list for each column.',
    );
  const [first, { length }] = columns[0];
  for (const [key, list] of columns)
    if (list.length !== length) {
      const reason = `${quoted(first)} has ${counted(length, 'value')}, but ${quoted(key)} has ${list.length}.`;
      throw tableError('invalid-table', name, {}, reason);
    }
  const others = Object.keys(data).filter((key) => !isList(data[key]));
  return { header: columns.map(([key]) => key), length, others, valuesAt: (i) => columns.map(([, list]) => list[i]) };
}

/** Rows that are lists, records, or samples: a time with a `state` or `y` that is a record or a list. */
function fromRows(rows: List, name: string): Grid {
  const first = rows[0];
  const at = <Shape>(index: number, is: (value: unknown) => value is Shape, value: unknown): Shape => {
    if (is(value)) return value;
    throw tableError(
      'invalid-table',
      name,
      { row: index + 1 },
      'all rows must be lists, or all must be objects of one form.',
    );
  };
  if (isList(first)) {
    const names = Array.from(first);
    const named =
      names.length > 0 && names.every((cell) => typeof cell === 'string' && /^(?!nan$|inf)\p{L}/iu.test(cell));
    const skip = named ? 1 : 0;
    const valuesAt = (i: number): unknown[] => Array.from(at(i, isList, rows[i + skip]));
    return { header: named ? (names as string[]) : undefined, length: rows.length - skip, valuesAt };
  }
  const record = at(0, isFields, first);
  const own = (fields: Fields, key: string): unknown => (Object.hasOwn(fields, key) ? fields[key] : undefined);
  const listKey = ['state', 'y'].find((key) => isList(record[key]));
  if (listKey !== undefined && 't' in record) {
    const valuesAt = (i: number): unknown[] => {
      const row = at(i, isFields, rows[i]);
      return [row.t, ...Array.from(at(i, isList, row[listKey]))];
    };
    return { length: rows.length, valuesAt };
  }
  const nested = isFields(record.state) && 't' in record;
  const rowAt = (i: number): Fields => at(i, isFields, rows[i]);
  const fieldsAt = (i: number): Fields => (nested ? at(i, isFields, rowAt(i).state) : rowAt(i));
  const found = new Set<string>();
  for (let i = 0; i < rows.length; i++) for (const key of Object.keys(fieldsAt(i))) found.add(key);
  const keys = [...found];
  const valuesAt = (i: number): unknown[] => [
    ...(nested ? [rowAt(i).t] : []),
    ...keys.map((key) => own(fieldsAt(i), key)),
  ];
  return { header: nested ? ['t', ...keys] : keys, length: rows.length, valuesAt };
}

function gridOf(data: unknown, name: string): Grid {
  if (isList(data)) return data.length === 0 ? { length: 0, valuesAt: () => [] } : fromRows(data, name);
  if (!isFields(data)) throw tableError('invalid-table', name, {}, `a table cannot be ${quoted(String(data))}.`);
  if (isList(data.samples)) return gridOf(data.samples, name);
  if (isList(data.t) && isList(data.y) && isList(data.y[0])) return fromTimesAndStates(data.t, data.y, name);
  return fromColumns(data, name);
}

export function tableOf(
  data: unknown,
  { name, textOf = primitiveText, recognises = () => false }: StructuredOptions,
): Table {
  const { header, length, others = [], valuesAt } = gridOf(data, name);
  if (length === 0) throw tableError('invalid-table', name, {}, 'the table has no rows.');
  const width = header?.length ?? valuesAt(0).length;
  function* rows(): Generator<Row> {
    for (let row = 1; row <= length; row++) {
      const values = valuesAt(row - 1);
      if (values.length !== width)
        throw tableError('invalid-table', name, { row }, `there are ${counted(values.length, 'value')}, not ${width}.`);
      yield { row, cells: values.map((value) => textOf(value) ?? (isList(value) ? '[...]' : '{...}')) };
    }
  }
  const notes = (): Note[] =>
    others.filter(recognises).map((key) => ({
      code: 'unread-columns',
      message: `${quoted(key)} in ${name} is not read, since it is no list.`,
    }));
  return { name, header, width, decimal: 'point', rows: { [Symbol.iterator]: rows }, notes };
}

/** A string, or a number as JSON or Python writes it. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?(?:\d[\d.eE+-]*|NaN|Infinity)/g;

/** JSON with its numbers as strings, since `JSON.parse` would round them to doubles. */
export function parseJson(text: string, name: string): unknown {
  const quote = (part: string): string => part.replace(TOKEN, (token) => (token[0] === '"' ? token : `"${token}"`));
  const lines = text.split('\n').map(quote);
  const json = lines.join('\n');
  try {
    return JSON.parse(json);
  } catch (error) {
    const offset = /position (\d+)/.exec((error as Error).message)?.[1];
    const line = offset === undefined ? undefined : json.slice(0, Number(offset)).split('\n').length;
    const cause = (error as Error).message.replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, '');
    throw tableError('invalid-table', name, { line }, `this is not valid JSON: ${quoted(cause)}.`);
  }
}
