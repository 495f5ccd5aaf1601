/** The file of `solve --checkpoint`. */
import { readFileSync, statSync } from 'node:fs';
import { restoreRun, saveRun } from '../api/checkpoint/checkpoint.js';
import { checkSubject, type Subject } from '../api/checkpoint/subject.js';
import type { SolveOptions } from '../api/options.js';
import { toDouble } from '../arithmetic/exact.js';
import { replaceFile } from '../ensemble/durable.js';
import { showTime } from '../integrator/diagnosis.js';
import type { Run } from '../integrator/run.js';
import { readPositive } from '../integrator/settings.js';
import type { Model } from '../model/model.js';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/file-error.js';
import { mergeNotes } from '../support/notes.js';
import { writeNotes } from './output.js';

export interface CheckpointFlags {
  readonly checkpoint?: string;
  readonly checkpointInterval?: string;
}

const DEFAULT_SECONDS = '60';
/** The run gets at least this many times as long as each writing took, however large its output grows. */
const WORK_PER_WRITING = 10;

export class CheckpointFile {
  private readonly path: string;
  private readonly seconds: number;
  private readonly subject: Subject;
  private run!: Run<unknown>;
  private due = 0;
  /** The step count that the file has. */
  private steps = -1;

  constructor(
    { checkpoint: path, checkpointInterval = DEFAULT_SECONDS }: CheckpointFlags,
    model: Model,
    options: SolveOptions<unknown>,
  ) {
    if (!path || path === '-')
      throw new InputError('missing-option', 'a checkpoint needs its file. Give --checkpoint FILE.');
    if (options.dense)
      throw new InputError(
        'not-supported',
        'a checkpoint does not keep the steps that --plot draws. Add --every DT to draw samples.',
      );
    this.path = path;
    this.seconds = toDouble(readPositive(checkpointInterval, 'the time between checkpoints', { bits: 0 }));
    checkSubject((this.subject = { caller: 'solve', model, options }));
  }

  /** Resumes the run from the file. If there is none it is written at once, so that a bad path shows before the work. */
  attach(run: Run<unknown>): void {
    this.run = run;
    const bytes = this.read();
    if (!bytes) return this.write();
    try {
      restoreRun(run, this.subject, bytes, this.path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.code, `${error.reason} It is left as it is. To start afresh, name another file.`);
    }
    const { clock } = run.flow;
    [this.steps, this.due] = [clock.accepted, performance.now() + 1000 * this.seconds];
    console.error(`Resuming from ${this.path} at t = ${showTime(clock.now())}.`);
  }

  saveIfDue(): void {
    if (performance.now() >= this.due) this.save();
  }

  /** Tells whether the file is now up to date. A failure is reported, and does not cost the run. */
  save(): boolean {
    try {
      if (this.steps !== this.run.flow.clock.accepted) this.write();
      return true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const notes = [{ code: 'checkpoint-not-written', message: `${error.message} The last checkpoint stands.` }];
      this.run.notes = mergeNotes(this.run.notes, notes);
      writeNotes(notes);
      return false;
    }
  }

  private read(): Uint8Array | undefined {
    try {
      const found = statSync(this.path, { throwIfNoEntry: false });
      if (found && !found.isFile() && !found.isDirectory()) throw new Error('it is not an ordinary file');
      return found && readFileSync(this.path);
    } catch (error) {
      throw fileError('read', this.path, error);
    }
  }

  private write(): void {
    const begun = performance.now();
    try {
      replaceFile(this.path, saveRun(this.run, this.subject));
      this.steps = this.run.flow.clock.accepted;
    } catch (error) {
      if (error instanceof RangeError)
        throw new InputError('size-limit', 'the output so far is too large for a checkpoint. Ask for fewer samples.');
      throw error instanceof InputError ? error : fileError('write', this.path, error);
    } finally {
      const now = performance.now();
      this.due = now + Math.max(1000 * this.seconds, WORK_PER_WRITING * (now - begun));
    }
  }
}
