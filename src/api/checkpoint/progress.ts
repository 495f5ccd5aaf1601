/** How far a run has come, and its output so far, as JSON. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Flow, Snapshot } from '../../integrator/flow.js';
import type { Run } from '../../integrator/run.js';
import type { EventRecord, Sample } from '../../integrator/solution.js';
import { MEMORY_LAYOUT } from '../../integrator/stepper.js';
import type { Model } from '../../model/model.js';
import type { Note } from '../../support/notes.js';
import { mapValues } from '../../support/records.js';
import { isFields, type Fields } from '../../support/sealed.js';
import { addedVariables } from './added-variables.js';
import { codecOf, DOUBLES, listOf, malformed, RATIOS, readCount } from './values.js';

export function writeSnapshot<T>(flow: Flow<T>, snapshot: Snapshot<T>): Fields {
  const { write } = codecOf(flow.arithmetic);
  const { point, constants } = snapshot;
  const first = flow.problem.constants;
  const changed = [...constants.paramValues()].filter(
    ([name]) =>
      constants.params.get(name) !== first.params.get(name) || constants.held.get(name) !== first.held.get(name),
  );
  return {
    origin: RATIOS.write(snapshot.origin),
    doubt: snapshot.origin.doubt && RATIOS.write(snapshot.origin.doubt),
    elapsed: DOUBLES.write(snapshot.elapsed),
    epoch: RATIOS.write(snapshot.epoch),
    steps: snapshot.steps,
    stoppedBy: snapshot.stoppedBy,
    state: point.state.map(write),
    residue: point.residue.map(write),
    kernel: point.memory?.map(DOUBLES.write),
    changed: Object.fromEntries(changed.map(([name, value]) => [name, write(value)])),
    invariants: snapshot.invariants.map(write),
    standing: snapshot.standing.map(DOUBLES.write),
    memory: snapshot.memory?.map(DOUBLES.write),
    layout: MEMORY_LAYOUT,
    faint: snapshot.faint?.map(DOUBLES.write),
    notes: [...snapshot.notes].map(([subject, { code, message }]) => [subject, code, message]),
  };
}

function eventName<T>({ problem }: Flow<T>, json: unknown): string {
  const event = problem.model.events.find(({ name }) => name === json);
  if (!event) throw malformed("an event's name");
  return event.name;
}

function readNote(json: unknown): [string, Note] {
  const [subject, code, message] = listOf(json, String, 3);
  return [subject, { code, message: message.replace(/\p{Cc}/gu, ' ') }];
}

/** `written` is the model as the caller gave it. */
export function readSnapshot<T>(flow: Flow<T>, written: Model, json: unknown): Snapshot<T> {
  if (!isFields(json) || !isFields(json.changed)) throw malformed('the state');
  const { read } = codecOf(flow.arithmetic);
  const { model, constants } = flow.problem;
  const changed = new Map(Object.entries(mapValues(json.changed, read)));
  const elapsed = DOUBLES.read(json.elapsed);
  if (!Number.isFinite(elapsed)) throw malformed('the time');
  if ([...changed.keys()].some((name) => !constants.names.includes(name))) throw malformed("a parameter's name");
  const finite = (item: unknown): T => {
    const value = read(item);
    if (!flow.arithmetic.isValue(value)) throw malformed('a number');
    return value;
  };
  Object.values(json.changed).forEach(finite);
  const origin = RATIOS.read(json.origin);
  const { length } = listOf(json.state, finite);
  const added = addedVariables(flow, written, length, Q.add(origin, Q.fromDouble(elapsed)));
  const stored = model.variables.filter((name) => !added.has(name));
  const readState = (list: unknown, valueOf: (exact: Q.Exact) => T): T[] => {
    const values = new Map(listOf(list, finite, stored.length).map((value, i) => [stored[i], value]));
    return model.variables.map((name) => values.get(name) ?? valueOf(added.get(name) as Q.Exact));
  };
  return {
    origin: { ...origin, ...(json.doubt !== undefined && { doubt: RATIOS.read(json.doubt) }) },
    elapsed,
    epoch: RATIOS.read(json.epoch),
    steps: readCount(json.steps),
    stoppedBy: json.stoppedBy === undefined ? undefined : eventName(flow, json.stoppedBy),
    point: {
      state: readState(json.state, (exact) => flow.arithmetic.fromExact(exact)),
      residue: readState(json.residue, () => flow.arithmetic.zero),
      memory: json.kernel === undefined ? undefined : listOf(json.kernel, DOUBLES.read),
    },
    constants: changed.size > 0 ? constants.with(changed) : constants,
    invariants: listOf(json.invariants, read, 3 * model.invariants.length),
    standing: listOf(json.standing, DOUBLES.read),
    faint: json.faint === undefined ? undefined : listOf(json.faint, DOUBLES.read),
    notes: new Map(listOf(json.notes ?? [], readNote)),
    memory: json.layout === MEMORY_LAYOUT && added.size === 0 ? listOf(json.memory, DOUBLES.read) : undefined,
  };
}

/** A sample with each of its numbers replaced, in the order of its keys. */
function mapNumbers<T>(A: Arithmetic<T>, part: unknown, map: (value: T) => unknown): unknown {
  if (typeof part !== 'object' || A.isValue(part)) return part === undefined ? part : map(part as T);
  const inner = (item: unknown): unknown => mapNumbers(A, item, map);
  return Array.isArray(part) ? part.map(inner) : mapValues(part as Fields, inner);
}

/** All the samples of a run have one shape, so each is stored as a row of numbers. */
function rowOf<T>(A: Arithmetic<T>, sample: Sample<T>, write: (value: T) => unknown): unknown[] {
  const row: unknown[] = [];
  mapNumbers(A, sample, (value) => row.push(write(value)));
  return row;
}

export function writeOutput<T>({ flow, samples, events }: Run<T>): Fields {
  const A = flow.arithmetic;
  const { write } = codecOf(A);
  return {
    samples: samples.map((sample) => rowOf(A, sample, write)),
    events: events.map(({ name, ...sample }) => [name, rowOf(A, sample, write)]),
  };
}

export function readOutput<T>(run: Run<T>, json: Fields): { samples: Sample<T>[]; events: EventRecord<T>[] } {
  const A = run.flow.arithmetic;
  const { read } = codecOf(A);
  const shape = run.now();
  const { length } = rowOf(A, shape, () => 0);
  const readSample = (row: unknown): Sample<T> => {
    const values = listOf(row, read, length).values();
    return mapNumbers(A, shape, () => values.next().value) as Sample<T>;
  };
  const readEvent = (entry: unknown): EventRecord<T> => {
    const [name, row] = listOf(entry, (part) => part, 2);
    return { name: eventName(run.flow, name), ...readSample(row) };
  };
  return { samples: listOf(json.samples, readSample), events: listOf(json.events, readEvent) };
}
