/** The members of an ensemble, from objects or from a table. */
import { numericText } from '../api/identity.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import type { Value } from '../integrator/givens.js';
import { givenOf } from '../model/constant.js';
import { InputError } from '../support/errors.js';
import { notedList, type NotedList } from '../support/notes.js';
import { checkChoice, checkOptionNames } from '../support/options.js';
import { canonicalJson, isFields } from '../support/sealed.js';
import { didYouMean } from '../support/suggest.js';
import { isNumber, numberText } from '../table/cells.js';
import { findColumns, recogniser, type ColumnMap, type Wanted } from '../table/columns.js';
import { labelOf } from '../table/doubts.js';
import { encodingNotes, type TableSource } from '../table/lines.js';
import { readTable } from '../table/read.js';
import { quoted, quotedList, tableError, type DecimalMark, type Table } from '../table/table.js';

/** Start values and parameters by name. `name` labels the member, unless the model has a use for that word. */
export type MemberValues = Readonly<Record<string, Value>>;

/** A row for each member, and a column for each start value or parameter. */
export interface MemberTable {
  /** Delimited text or JSON, the bytes of such a file, or a function that reads them in chunks. */
  readonly table: TableSource;
  /** The name under which messages cite it. */
  readonly file?: string;
  readonly columns?: ColumnMap;
  readonly decimal?: DecimalMark;
}

export type Members = Iterable<MemberValues> | MemberTable;

export interface Member {
  /** Counted from 1. */
  readonly member: number;
  readonly name?: string;
  readonly set: Readonly<Record<string, string>>;
}

const LABELS = ['name', 'label', 'id', 'member'];

/** A member is known by its values alone, so rows may be moved, renamed, added and removed. */
export function keyOf({ set }: Pick<Member, 'set'>): string {
  return canonicalJson(set);
}

function labelsBeside(names: readonly string[]): string[] {
  return LABELS.filter((label) => !names.includes(label));
}

function valueText(value: unknown, label: string): string {
  givenOf(value as Numeric, label);
  return Array.isArray(value) ? `[${value.map(numericText).join(', ')}]` : numericText(value as Numeric);
}

function fromObjects(objects: Iterable<unknown>, names: readonly string[]): Member[] {
  const [known, [label]] = [new Set(names), labelsBeside(names)];
  return Array.from(objects, (values, i): Member => {
    const member = i + 1;
    if (!isFields(values) || isNumeric(values))
      throw new InputError('invalid-option', `member ${member} must be an object of values by name, such as { x: 1 }.`);
    const entries: [string, unknown][] = values instanceof Map ? [...values] : Object.entries(values);
    const set = entries
      .filter(([name]) => name !== label)
      .map(([name, value]) => {
        if (known.has(name)) return [name, valueText(value, `${name} of member ${member}`)];
        const fault = `the model has no variable or parameter "${name}".${didYouMean(name, names)}`;
        throw new InputError('unknown-name', `member ${member}: ${fault}`);
      });
    const name = entries.find(([key]) => key === label)?.[1];
    return { member, ...(name === undefined ? {} : { name: String(name) }), set: Object.fromEntries(set) };
  });
}

/** These would pass as expressions, but are a date, an accountant's negative number, and two numbers side by side. */
const MISLEADING = /^\d+([-/])\d+\1\d+$|^\([\d.]+\)$|[\w.)]\s+[-+][\w.]/;

/** A constant expression or a range. */
function expressionIn(cell: string): string | undefined {
  if (!/\d|pi/.test(cell) || MISLEADING.test(cell)) return undefined;
  try {
    givenOf(cell, 'a cell');
    return cell;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function firstWithValue({ rows }: Table, columns: readonly number[]): number | undefined {
  for (const { cells } of columns.length > 0 ? rows : []) {
    const found = columns.find((i) => isNumber(cells[i]) || expressionIn(cells[i].trim()) !== undefined);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Values that were passed over for a slip in their heading would give every member the model's own. Remarks may be. */
function checkAllUsed(table: Table, columns: ReadonlyMap<string, number>, names: readonly string[]): void {
  const { header, name, headerLine: line } = table;
  const advice = 'Name the columns in order with --columns, with _ for one to pass over.';
  if (!header) throw tableError('invalid-table', name, {}, `no header says what the columns are. ${advice}`);
  const used = new Set(columns.values());
  // R and pandas number the rows in a first column with no heading.
  const unused = [...header.keys()].filter((i) => !used.has(i) && (i > 0 || header[i] !== ''));
  const spare = firstWithValue(table, unused);
  if (spare === undefined) return;
  const hint = didYouMean(header[spare], names) || ` It has ${quotedList(names)}.`;
  const fault = `column ${spare + 1}, ${quoted(header[spare])}, is no variable or parameter of the model.`;
  throw tableError('invalid-table', name, { line }, `${fault}${hint} ${advice}`);
}

function fromTable(given: MemberTable, names: readonly string[]): NotedList<Member> {
  checkOptionNames(given, ['table', 'file', 'columns', 'decimal']);
  const { table: source, file = 'the table', columns: map } = given;
  if (typeof source !== 'string' && typeof source !== 'function' && !(source instanceof Uint8Array))
    throw new InputError('invalid-option', 'table must be text, or the bytes of a file.');
  const [label, ...aliases] = labelsBeside(names);
  const wanted: Wanted[] = [...names.map((name) => ({ name })), ...(label ? [{ name: label, aliases }] : [])];
  const table = readTable(source, {
    name: file,
    recognises: recogniser(wanted, map),
    isValue: (cell) => expressionIn(cell) !== undefined,
    decimal: given.decimal && checkChoice('the decimal mark', given.decimal, ['point', 'comma'] as const),
  });
  const columns = findColumns(table, wanted, map);
  if (!Array.isArray(map)) checkAllUsed(table, columns, names);
  const used = names.filter((name) => columns.has(name));
  if (used.length === 0)
    throw tableError('invalid-table', file, {}, `no column sets anything. The model has ${quotedList(names)}.`);
  const labels = columns.get(label);
  const members = Array.from(table.rows, (row): Member => {
    const named = labels === undefined ? {} : { name: labelOf(table, row, labels) };
    const set = used.map((name) => {
      const text = numberText(table, row, columns.get(name) as number, expressionIn);
      if (text === undefined)
        throw tableError('invalid-table', file, row, `${quoted(name)} needs a finite value here.`);
      return [name, numericText(text)];
    });
    return { member: row.row, ...named, set: Object.fromEntries(set) };
  });
  return notedList(members, [...table.notes(), ...(labels === undefined ? [] : encodingNotes(source, file))]);
}

/** `names` are those that a member may set. */
export function readMembers(members: Members, names: readonly string[]): NotedList<Member> {
  if (typeof members === 'object' && members !== null) {
    if ('table' in members) return fromTable(members, names);
    if (Symbol.iterator in members && !(members instanceof Uint8Array))
      return notedList(fromObjects(members, names), []);
  }
  throw new InputError('invalid-option', 'the members must be a list of objects such as { x: 1 }, or { table: text }.');
}
