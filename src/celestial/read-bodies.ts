import { notedList, type NotedList } from '../support/notes.js';
import { checkChoice, checkOptionNames } from '../support/options.js';
import { numberText } from '../table/cells.js';
import { findColumns, recogniser, unreadHeadings, unreadNotes, type ColumnMap, type Wanted } from '../table/columns.js';
import { labelOf } from '../table/doubts.js';
import { encodingNotes, type TableSource } from '../table/lines.js';
import { readTable } from '../table/read.js';
import { quoted, quotedList, tableError, type DecimalMark, type Row, type Table } from '../table/table.js';
import { AXES, type Body } from './bodies.js';

export interface ReadBodiesOptions {
  /** The name under which messages cite the table. */
  readonly file?: string;
  readonly columns?: ColumnMap;
  readonly decimal?: DecimalMark;
  /** Is told the headings of the columns that are not read. */
  readonly onIgnored?: (headings: string[]) => void;
}

const WANTED: readonly Wanted[] = [
  { name: 'name', aliases: ['body', 'object', 'planet'] },
  { name: 'mass', aliases: ['m', 'gm'] },
  ...AXES.map((name) => ({ name, aliases: [`r${name}`, `r_${name}`] })),
  ...AXES.map((axis) => ({ name: `v${axis}`, aliases: [`${axis}'`, `v_${axis}`, `${axis}dot`, `${axis}_dot`] })),
  { name: 'j2' },
  { name: 'radius' },
];

function checkColumns(table: Table, columns: ReadonlyMap<string, number>): readonly string[] {
  const axes = columns.has('z') || columns.has('vz') ? AXES : AXES.slice(0, 2);
  const missing = ['mass', ...axes, ...axes.map((axis) => `v${axis}`)].filter((name) => !columns.has(name));
  if (missing.length === 0) return axes;
  const reason = table.header
    ? `there is no column for ${quotedList(missing)} among ${quotedList(table.header)}. Give its heading or its number, as in --columns ${missing[0]}=2.`
    : 'there is no header. Add one, or name the columns in order, as in --columns name,mass,x,y,z,vx,vy,vz.';
  throw tableError('ambiguous-table', table.name, { line: table.headerLine }, reason);
}

/** The bodies of a table with the columns name, mass, x, y, z, vx, vy, vz, j2 and radius. Numbers keep all their digits. */
export function readBodies(source: TableSource, options: ReadBodiesOptions = {}): NotedList<Body> {
  checkOptionNames(options, ['file', 'columns', 'decimal', 'onIgnored']);
  const { file = 'bodies', columns: map } = options;
  const decimal = options.decimal && checkChoice<DecimalMark>('decimal', options.decimal, ['point', 'comma']);
  const table = readTable(source, { name: file, recognises: recogniser(WANTED, map), decimal });
  const columns = findColumns(table, WANTED, map);
  const axes = checkColumns(table, columns);
  const ignored = unreadHeadings(table, columns);
  if (ignored.length > 0) options.onIgnored?.(ignored);

  const cell = (row: Row, name: string): string => row.cells[columns.get(name) ?? -1] ?? '';
  const number = (row: Row, name: string): string => {
    const text = numberText(table, row, columns.get(name) as number);
    if (text !== undefined) return text;
    const advice = name === 'mass' ? ' Write 0 for a particle that attracts nothing.' : '';
    throw tableError(
      'invalid-table',
      file,
      row,
      `${name} must be a finite number, not ${quoted(cell(row, name))}.${advice}`,
    );
  };
  const labels = columns.get('name');
  const bodies = Array.from(table.rows, (row): Body => {
    const oblate = cell(row, 'j2') !== '';
    return {
      name: (labels !== undefined && labelOf(table, row, labels)) || String(row.row),
      mass: number(row, 'mass'),
      position: axes.map((axis) => number(row, axis)),
      velocity: axes.map((axis) => number(row, `v${axis}`)),
      ...(oblate && { j2: number(row, 'j2') }),
      ...(oblate && cell(row, 'radius') !== '' && { radius: number(row, 'radius') }),
    };
  });
  return notedList(bodies, [...table.notes(), ...unreadNotes(ignored), ...encodingNotes(source, file)]);
}
