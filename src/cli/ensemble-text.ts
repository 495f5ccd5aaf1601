/** What `ensemble` and `merge` share: the table of members coming in, and the results going out in each format. */
import type { Command } from 'commander';
import type { MemberTable } from '../ensemble/members.js';
import type { Ensemble, MemberResult, PrintedRun } from '../ensemble/results.js';
import { counted, numberRanges } from '../support/words.js';
import type { Format } from './flags.js';
import { nameOf } from './input.js';
import { csvLine, writeLines, writeNotes, writeTables } from './output.js';
import { addTableFlags, type TableFlags } from './table-flags.js';
import { tableSource } from './table-input.js';

export interface MemberFlags extends TableFlags {
  readonly events?: boolean;
  readonly format: Format;
}

type Results = Ensemble<boolean>;
type Cells = [column: string, text: string][];

const BATCH = 500;
/** Columns stand in this order, by the first word of their names. */
// prettier-ignore
const COLUMNS = [
  'member', 'name', 'set', 'status', 'event', 't', 'state', 'found', 'sensitivity', 'invariants', 'stoppedBy', 'steps', 'error',
  'notes',
];

export function addMemberFlags(command: Command): Command {
  command.argument('<members>', 'a table with a row for each member, or - for standard input');
  return addTableFlags(command, 'name,x,_,mu', 'mu=Masse').option(
    '--events',
    'add a row for each event to a table or CSV',
  );
}

export async function membersFrom(path: string, { columns, decimal }: MemberFlags): Promise<MemberTable> {
  return { table: await tableSource(path), file: nameOf(path), columns, decimal };
}

/** A cell for each number under a key, named by its path as in JSON. */
function cellsOf(path: string, value: unknown): Cells {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null) return [[path, String(value)]];
  const parts = Array.isArray(value) ? { lo: value[0] as unknown, hi: value[1] as unknown } : value;
  return Object.entries(parts).flatMap(([key, part]) => cellsOf(`${path}.${key}`, part));
}

/** A row names its notes, and standard error has their messages. */
function codesOf(run?: PrintedRun<boolean>): string | undefined {
  return [...new Set(run?.notes.map(({ code }) => code))].join(' ') || undefined;
}

function rowsOf(one: MemberResult<boolean>, withEvents: boolean): Cells[] {
  const head = [...cellsOf('member', one.member), ...cellsOf('name', one.name), ...cellsOf('set', one.set)];
  const row = (status: string, rest: object = {}): Cells => [
    ...head,
    ['status', status],
    ...Object.entries(rest).flatMap(([key, value]) => cellsOf(key, value)),
  ];
  if (one.status === 'missing') return [row('missing')];
  if (one.status === 'failed')
    return [row('failed', { error: one.error.message.split('\n')[0], notes: codesOf(one.partial) })];
  const { result } = one;
  const point = ({ t, state, sensitivity }: PrintedRun<boolean>['samples'][number]): object => ({
    t,
    state,
    sensitivity,
  });
  const invariants = Object.fromEntries(
    Object.entries(result.invariants).map(([name, { drift }]) => [name, { drift }]),
  );
  const starts = { ...result.params, ...result.initial };
  const found = result.found && Object.fromEntries(result.found.map((name) => [name, starts[name]]));
  return [
    ...result.samples.map((sample) => row('sample', point(sample))),
    ...(withEvents ? result.events : []).map((event) => row('event', { event: event.name, ...point(event) })),
    row('done', {
      ...point(result),
      found,
      invariants,
      stoppedBy: result.stoppedBy,
      steps: result.stats.steps,
      notes: codesOf(result),
    }),
  ];
}

/** The heading and the rows. The results are read twice, since a late member may be the first to need a column. */
function* gridOf(results: Results, withEvents: boolean): Generator<string[]> {
  const found = new Set(['member', 'status']);
  for (const one of results) for (const row of rowsOf(one, withEvents)) for (const [column] of row) found.add(column);
  const rank = (column: string): number => COLUMNS.indexOf(column.split('.')[0]);
  const columns = [...found].sort((a, b) => rank(a) - rank(b));
  yield columns;
  for (const one of results)
    for (const row of rowsOf(one, withEvents)) {
      const cells = new Map(row);
      yield columns.map((column) => cells.get(column) ?? '');
    }
}

function* csvOf(results: Results, withEvents: boolean): Generator<string> {
  for (const row of gridOf(results, withEvents)) yield csvLine(row);
}

function* jsonOf(results: Results): Generator<string> {
  const { done, failed, missing, notes } = results;
  let left = done.length + failed.length + missing.length;
  yield '{\n  "members": [';
  for (const one of results) yield `    ${JSON.stringify(one)}${--left > 0 ? ',' : ''}`;
  yield `  ],\n  "failed": ${JSON.stringify(failed)},\n  "missing": ${JSON.stringify(missing)},`;
  yield `  "notes": ${JSON.stringify(notes)}\n}`;
}

/** Prints the results, says what is amiss, and sets the exit status. `advice` tells how to get the missing ones. */
export function report(results: Results, { format, events = false }: MemberFlags, advice: string): void {
  const { done, failed, missing, notes } = results;
  if (format === 'table')
    writeTables(Array.from(gridOf(results, events), (row) => row.map((cell) => cell.replace(/\p{Cc}/gu, ' '))));
  else {
    const lines: string[] = [];
    for (const line of format === 'csv' ? csvOf(results, events) : jsonOf(results))
      if (lines.push(line) >= BATCH) writeLines(lines.splice(0));
    writeLines(lines);
  }
  const all = counted(done.length + failed.length + missing.length, 'member');
  writeNotes(notes);
  if (failed.length > 0)
    console.error(`${failed.length} of ${all} failed: ${numberRanges(failed)}. The output says why.`);
  if (missing.length > 0) console.error(`${missing.length} of ${all} missing: ${numberRanges(missing)}. ${advice}`);
  if (failed.length + missing.length > 0) process.exitCode ||= 1;
}
