/** A run as the text of a checkpoint, and back. docs/checkpoints.md describes the format. */
import { encloses } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { showTime } from '../../integrator/diagnosis.js';
import type { Snapshot } from '../../integrator/flow.js';
import type { Run } from '../../integrator/run.js';
import type { Passed } from '../../integrator/schedule.js';
import { decodeText } from '../../support/decode.js';
import { InputError, TaylorjetError } from '../../support/errors.js';
import type { Note } from '../../support/notes.js';
import { isIntact, parseFields, seal, type Fields } from '../../support/sealed.js';
import { difference, isIdentity } from '../identity.js';
import { readOutput, readSnapshot, writeOutput, writeSnapshot } from './progress.js';
import { exactText, identify, type Subject } from './subject.js';
import { listOf, readCount } from './values.js';

const FORMAT = 'taylorjet-checkpoint';
const VERSION = 1;
const UNPROVED: Note = {
  code: 'unproved-checkpoint',
  message:
    "the checkpoint's intervals leave out the error of truncation, so those that follow from it prove nothing. Run again from the start.",
};

/** The state and the output of a run between two steps. */
export function saveRun<T>(run: Run<T>, subject: Subject): string {
  const { flow, schedule } = run;
  const passed = subject.caller === 'solve' ? schedule?.passed() : undefined;
  const content = seal({
    format: FORMAT,
    version: VERSION,
    ...identify(run, subject),
    t: showTime(flow.clock.now()),
    proved: encloses(flow.arithmetic) ? !run.notes.includes(UNPROVED) : undefined,
    progress: writeSnapshot(flow, flow.save()),
    passed: passed && { at: passed.listed.map((time) => exactText(flow.arithmetic, time)), every: passed.multiples },
    ...writeOutput(run),
  });
  const entries = Object.entries(content).filter(([, value]) => value !== undefined);
  return `{\n${entries.map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`).join(',\n')}\n}\n`;
}

function invalid(name: string, fault: string): InputError {
  return new InputError('invalid-checkpoint', `${name} ${fault}.`);
}

function mismatch(name: string, fault: string): InputError {
  return new InputError('checkpoint-mismatch', `${name} ${fault}.`);
}

function open(source: unknown, name: string): Fields {
  if (typeof source !== 'string' && !(source instanceof Uint8Array))
    throw invalid(name, 'must be the text that save() gave, or the bytes of its file');
  let text: string;
  try {
    text = typeof source === 'string' ? source : decodeText(source);
  } catch {
    throw invalid(name, 'is damaged or is no checkpoint: it is not text');
  }
  const content = parseFields(text);
  if (!content)
    throw invalid(name, `is damaged or is no checkpoint: it is ${text.trim() ? 'no whole JSON object' : 'empty'}`);
  if (content.format !== FORMAT) throw invalid(name, `is no checkpoint: its "format" is not "${FORMAT}"`);
  if (typeof content.version === 'number' && content.version > VERSION)
    throw invalid(name, `has version ${content.version} of the format, and needs a later release of taylorjet`);
  if (content.version !== VERSION || !isIntact(content)) throw invalid(name, 'is damaged: its checksum is wrong');
  return content;
}

/** The part of the run's schedule that the checkpoint has behind it. The part ahead may have changed. */
function passedOf<T>(
  { flow, schedule }: Run<T>,
  json: unknown,
  snapshot: Snapshot<T>,
  name: string,
): Passed | undefined {
  if (!schedule) return undefined;
  const { at, every } = (json ?? {}) as Fields;
  const now = Q.add(snapshot.origin, Q.fromDouble(snapshot.elapsed));
  const { direction, end } = schedule;
  const beyond = (time: Q.Exact): number => direction * Q.compare(time, now);
  if (beyond(flow.problem.start) > 0 || beyond(end) < 0)
    throw mismatch(name, `is at t = ${showTime(now)}, which is not on the way to t = ${showTime(end)}`);
  const stored = listOf(at, (time) => (typeof time === 'string' ? time : ''));
  const listed = schedule.listed.slice(0, stored.length);
  const next = schedule.listed.at(stored.length);
  const same = stored.every((time, i) => i < listed.length && time === exactText(flow.arithmetic, listed[i]));
  if (!same || (next && beyond(next) <= 0))
    throw mismatch(name, `was made with other times of output up to t = ${showTime(now)}. Only later ones may change`);
  return { listed, multiples: readCount(every) };
}

/** Takes a run that has begun to where a checkpoint was made. If the checkpoint is refused, the run is as it was. */
export function restoreRun<T>(run: Run<T>, subject: Subject, source: unknown, name = 'the checkpoint'): void {
  const { flow } = run;
  const wanted = identify(run, subject);
  const content = open(source, name);
  if (!isIdentity(content)) throw invalid(name, 'is damaged: it does not say what it is of');
  const found = difference(content, wanted);
  if (found) throw mismatch(name, found);
  const before = flow.save();
  try {
    const snapshot = readSnapshot(flow, subject.model, content.progress);
    const passed = subject.caller === 'solve' ? passedOf(run, content.passed, snapshot, name) : undefined;
    const output = readOutput(run, content);
    flow.restore(snapshot);
    // Memory that the method does not give back as it was is another release's.
    if (String(flow.save().memory) !== String(snapshot.memory)) flow.restore({ ...snapshot, memory: undefined });
    run.resume(output, passed);
    run.notes = run.notes.filter((note) => note !== UNPROVED);
    if (encloses(flow.arithmetic) && content.proved !== true) run.notes = [...run.notes, UNPROVED];
  } catch (error) {
    flow.restore(before);
    if (error instanceof TaylorjetError && error.code === 'checkpoint-mismatch') throw error;
    // A number of absurd size is refused by the engine, not by us.
    if (!(error instanceof TaylorjetError || error instanceof RangeError)) throw error;
    throw invalid(
      name,
      `is damaged: ${(error instanceof TaylorjetError ? error.reason : error.message).replace(/\.$/, '')}`,
    );
  }
}
