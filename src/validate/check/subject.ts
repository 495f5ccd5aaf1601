/** The table and the problem that it claims to solve. */
import { formatDecimal } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import { exactOf, isFraction, isNumeric, numericOf } from '../../arithmetic/numeric.js';
import { approximate, paramValues, readGivens, type StartOptions } from '../../integrator/givens.js';
import { arrange } from '../../lines/view.js';
import { constantOf, exactValue } from '../../model/constant.js';
import { kindsOf } from '../../model/kinds.js';
import type { Model } from '../../model/model.js';
import { InputError, TaylorjetError } from '../../support/errors.js';
import type { Note } from '../../support/notes.js';
import { checkChoice } from '../../support/options.js';
import { recogniser } from '../../table/columns.js';
import type { TableSource } from '../../table/lines.js';
import { readTable } from '../../table/read.js';
import { tableOf } from '../../table/structured.js';
import { quotedList, tableError } from '../../table/table.js';
import { timeAndState, trajectoryOf, type Trajectory, type TrajectoryRow } from '../../table/trajectory.js';
import type { CheckOptions, TableInput } from './report.js';

/** What one reading of the whole table shows. It also meets every fault in the file, before anything is computed. */
interface Survey {
  readonly rows: number;
  /** The most significant digits of any value, and at least a double's. */
  readonly digits: number;
  /** The earliest and the latest time. */
  readonly span?: readonly [Q.Exact, Q.Exact];
  /** 1 if the times mostly rise from row to row, and otherwise -1. */
  readonly direction: number;
}

export interface Subject extends Survey {
  readonly model: Model;
  readonly trajectory: Trajectory;
  /** The names in a state of the model: on a grid, the boundary values too. */
  readonly names: readonly string[];
  /** The place among them of each of the table's variables. */
  readonly places: readonly number[];
  readonly start: StartOptions;
  readonly startTime: Q.Exact;
  readonly notes: readonly Note[];
}

const DOUBLE_DIGITS = 17;
/** An irrational number in an array has so many more digits than the rest. */
const EXPRESSION_GUARD_DIGITS = 40;

function textOf(value: unknown): string | undefined {
  if (isFraction(value)) return `${exactOf(value).num}/${exactOf(value).den}`;
  return value instanceof Object && !isNumeric(value) ? undefined : String(value).trim();
}

function surveyOf({ rows }: Trajectory): Survey {
  let [count, digits, rises] = [0, DOUBLE_DIGITS, 0];
  let span: [Q.Exact, Q.Exact] | undefined;
  let last: Q.Exact | undefined;
  for (const row of rows) {
    [count, digits] = [count + 1, Math.max(digits, row.digits)];
    const { t } = row;
    if (!t) continue;
    span ??= [t, t];
    const change = Q.compare(t, last ?? t);
    const side = change > 0 ? 1 : 0;
    if (change * Q.compare(t, span[side]) > 0) span[side] = t;
    [rises, last] = [rises + change, t];
  }
  return { rows: count, digits, span, direction: rises < 0 ? -1 : 1 };
}

function isSource(input: TableInput): input is TableSource {
  return typeof input === 'string' || typeof input === 'function' || input instanceof Uint8Array;
}

function timeOfStart(model: Model, start: StartOptions, digits: number): Q.Exact {
  const givens = readGivens(model, start);
  return approximate(givens.start, paramValues(givens), { bits: 8 * digits });
}

/** The table's first row gives the start values that nothing else gives, or all of them if that is asked for. */
function startOf(model: Model, table: Trajectory, options: CheckOptions<unknown>, notes: Note[]): StartOptions {
  const { initial, params, from, startFromTable } = options;
  const given = readGivens(model, { initial, params, from }).initial;
  const inTable = model.variables.filter((name) => table.variables.includes(name));
  const taken = startFromTable ? inTable : inTable.filter((name) => !given.has(name));
  if (!startFromTable && (taken.length === 0 || kindsOf(model).size > 0)) return { initial, params, from };

  const [first] = table.rows as Iterable<TrajectoryRow>;
  const values = taken.map((name) => first.values[table.variables.indexOf(name)]);
  const refuse = (reason: string): InputError =>
    tableError(
      'invalid-table',
      table.name,
      first,
      `this row is to give the start of ${quotedList(taken)}, but ${reason}`,
    );
  if (!first.t || values.includes(undefined)) throw refuse('it has an entry that is not finite.');
  const keepsOthers = model.variables.some((name) => given.has(name) && !taken.includes(name));
  const timeIsSet = keepsOthers || from !== undefined;
  const time = timeOfStart(model, { params, from }, DOUBLE_DIGITS);
  if (timeIsSet && Q.compare(first.t, time) !== 0)
    throw refuse(`it is not at the start, t = ${formatDecimal(time, 17)}. Give the start values by --set.`);
  notes.push({ code: 'start-from-table', message: `the first row gave the start values of ${quotedList(taken)}.` });
  const own = initial instanceof Map ? [...initial] : Object.entries(initial ?? {});
  return {
    initial: Object.fromEntries([...own, ...taken.map((name, i) => [name, numericOf(values[i] as Q.Exact)])]),
    params,
    from: timeIsSet ? from : numericOf(first.t),
  };
}

export function namesOf(model: Model): readonly string[] {
  return model.grid ? arrange(model, model.grid).names : [...model.variables, ...model.unknowns];
}

export function subjectOf(model: Model, input: TableInput, options: CheckOptions<unknown>): Subject {
  const { columns, file: name = 'the table', prove } = options;
  const decimal = options.decimal && checkChoice('the decimal mark', options.decimal, ['point', 'comma'] as const);
  const names = namesOf(model);
  const table = isSource(input)
    ? readTable(input, { name, decimal, recognises: recogniser(timeAndState(names), columns) })
    : tableOf(input, { name, textOf });

  let expressionDigits = DOUBLE_DIGITS;
  const evaluate = (cell: string): string | undefined => {
    let value: Q.Exact | undefined;
    try {
      const constant = constantOf(cell);
      value = exactValue(constant, new Map());
      if (value) return `${value.num}/${value.den}`;
      value = approximate(constant, new Map(), { bits: 4 * expressionDigits });
    } catch (error) {
      if (error instanceof TaylorjetError) return undefined;
      throw error;
    }
    if (prove) throw new InputError('irrational', `a proof needs rational entries, and ${cell} is not one.`);
    return formatDecimal(value, expressionDigits);
  };
  const onlyVariables = !table.header && columns === undefined && table.width === model.variables.length + 1;
  const trajectory = trajectoryOf(table, {
    variables: onlyVariables ? model.variables : names,
    columns,
    // In a file, 2024-01-02 is no sum.
    evaluate: isSource(input) ? undefined : evaluate,
  });
  const survey = surveyOf(trajectory);
  expressionDigits = survey.digits + EXPRESSION_GUARD_DIGITS;

  const notes = [...(model.textNotes ?? []), ...trajectory.notes()];
  const start = startOf(model, trajectory, options, notes);
  const placeOf = new Map(names.map((each, i) => [each, i]));
  const places = trajectory.variables.map((each) => placeOf.get(each) as number);
  const startTime = timeOfStart(model, start, survey.digits);
  return { ...survey, model, trajectory, names, places, start, startTime, notes };
}

/** The place in the table of each of the model's state variables, or -1. */
export function stateColumns({ model, trajectory }: Subject): number[] {
  const columnOf = new Map(trajectory.variables.map((name, i) => [name, i]));
  return model.variables.map((name) => columnOf.get(name) ?? -1);
}

/** Then a row does not hold all that the solution's future depends on. */
export function changesParams({ events, params }: Model): boolean {
  return events.some(({ resets }) => resets.some(({ name }) => params.has(name)));
}
