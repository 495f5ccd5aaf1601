import type { Numeric } from '../arithmetic/numeric.js';
import type { Invariant } from '../integrator/drift.js';
import { readValues } from '../integrator/givens.js';
import type { Run } from '../integrator/run.js';
import { Schedule } from '../integrator/schedule.js';
import type { EventRecord, Values } from '../integrator/solution.js';
import { refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { checkOptionNames } from '../support/options.js';
import { restoreRun, saveRun } from './checkpoint/checkpoint.js';
import type { Subject } from './checkpoint/subject.js';
import { modelOf } from './model.js';
import { INTEGRATOR_OPTIONS, type IntegratorOptions } from './options.js';
import { planRun, withDefaults } from './plan.js';

/** A solution that is stepped by hand. It keeps no output, so its memory stays flat. */
export class Integrator<T = number> {
  private readonly run: Run<T>;
  private readonly subject: Subject;
  private target: Numeric | T | undefined;
  private stepping = false;

  constructor(source: Model | string, options: IntegratorOptions<T> = {}) {
    checkOptionNames(options, INTEGRATOR_OPTIONS);
    const model = modelOf(source);
    refuseKinds(model, 'an Integrator', ['boundary conditions'], 'Find its start values with solve.');
    this.run = planRun(model, withDefaults(model, options));
    this.run.begin();
    this.subject = { caller: 'Integrator', model, options: { ...options } };
  }

  get t(): T {
    return this.betweenSteps('t').now().t;
  }

  get state(): Values<T> {
    return this.betweenSteps('state').now().state;
  }

  get params(): Values<T> {
    return this.run.solution().params;
  }

  get stats(): { readonly steps: number } {
    return { steps: this.run.flow.clock.accepted };
  }

  /** Measured since the start, or since the last `set`. */
  get invariants(): Record<string, Invariant<T>> {
    return this.run.solution().invariants;
  }

  /** What the user must know about the run so far. */
  get notes(): Note[] {
    return this.run.allNotes();
  }

  /** The events of the last call of `step` or `advance`. */
  get events(): EventRecord<T>[] {
    return this.run.events.slice();
  }

  /** The event that ended the last call, if one did. The next call goes on from it. */
  get stoppedBy(): string | undefined {
    return this.run.flow.stoppedBy;
  }

  /** Takes one step toward a time, and tells whether there is further to go. */
  step(to: Numeric | T): boolean {
    return this.go(to, 1);
  }

  /** Goes to a time, or to an event that stops the run. */
  advance(to: Numeric | T): this {
    this.target = undefined;
    this.go(to, Infinity);
    return this;
  }

  /** The state at a time within the step that `step` has just taken. */
  at(time: Numeric | T): Values<T> {
    const { run } = this;
    const piece = run.lastPiece;
    if (!piece) throw new InputError('not-dense', 'at() reads the step that step() has just taken, and there is none.');
    return run.denseState([piece], time, [piece.start, piece.end], run.state());
  }

  /** Changes state variables or parameters at the present time. */
  set(values: Readonly<Record<string, Numeric | T>>): this {
    const { flow } = this.betweenSteps('set()');
    const { variables } = flow.problem.model;
    const changes = readValues(values, 'set', [...variables, ...flow.constants.names], flow.arithmetic);
    const { state, residue } = flow.point();
    const point = {
      state: state.map((value, i) => changes.get(variables[i]) ?? value),
      residue: residue.map((value, i) => (changes.has(variables[i]) ? flow.arithmetic.zero : value)),
    };
    for (const name of variables) changes.delete(name);
    this.run.restart(point, changes.size > 0 ? flow.constants.with(changes) : flow.constants);
    return this;
  }

  /** A checkpoint: JSON text with all that later steps depend on. */
  save(): string {
    return saveRun(this.betweenSteps('save()'), this.subject);
  }

  /**
   * Goes to where a checkpoint was saved, by an integrator of the same model and options.
   * If the checkpoint is refused, nothing changes.
   */
  restore(checkpoint: string | Uint8Array): this {
    restoreRun(this.betweenSteps('restore()'), this.subject, checkpoint);
    this.target = undefined;
    return this;
  }

  private betweenSteps(member: string): Run<T> {
    if (!this.stepping) return this.run;
    throw new InputError(
      'not-supported',
      `${member} cannot be used in the midst of a step. The callback's record has the time and the state, and it may return ` +
        '{ set } to change them. Or return { stop: true }, and go on from there.',
    );
  }

  private go(to: Numeric | T, count: number): boolean {
    const run = this.betweenSteps(count === 1 ? 'step()' : 'advance()');
    const { clock, arithmetic } = run.flow;
    run.events.length = 0;
    run.lastPiece = undefined;
    run.keepsLast = count === 1;
    if (to !== this.target || run.done) run.follow(new Schedule(clock.now(), { to }, arithmetic));
    this.target = count === 1 ? to : undefined;
    this.stepping = true;
    try {
      run.proceed(count);
    } finally {
      this.stepping = false;
    }
    return !run.done;
  }
}
