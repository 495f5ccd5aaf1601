import * as Q from '../arithmetic/exact.js';
import type { Numeric } from '../arithmetic/numeric.js';
import type { Point } from '../jet/kernel.js';
import { ArithmeticError, InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { checkFlag, checkCallback } from '../support/options.js';
import { byName } from '../support/records.js';
import type { Constants } from './constants.js';
import { showTime } from './diagnosis.js';
import type { Action } from './events/firing.js';
import type { Flow, Observer } from './flow.js';
import { readExact, readValues } from './givens.js';
import { pieceAt, reachOf, stateAt } from './piece.js';
import type { Problem } from './problem.js';
import type { Passed, Schedule } from './schedule.js';
import type { Settings } from './settings.js';
import type { SingularityMap } from './singularities/map.js';
import { IntegrationError, type EventRecord, type Sample, type Solution, type Values } from './solution.js';
import { Stall, type Method, type Piece } from './stepper.js';

/** What an event's callback may ask for. */
export interface EventResponse<T> {
  readonly stop?: boolean;
  /** New values of state variables or parameters. They come after the event's own resets. */
  readonly set?: Readonly<Record<string, Numeric | T>>;
}

export type EventCallback<T> = (event: EventRecord<T>) => EventResponse<T> | void;

export interface OutputOptions<T> {
  /** Sample at the start and at the end of every step. */
  readonly everyStep?: boolean;
  /** Keep every step's polynomials, so that `at` gives the state at any time. */
  readonly dense?: boolean;
  /** Is given each sample, which is then not kept. */
  readonly onSample?: (sample: Sample<T>) => void;
  /** Is called at each event, in the order of the run. */
  readonly onEvent?: EventCallback<T>;
}

export const OUTPUT_OPTIONS = ['everyStep', 'dense', 'onSample', 'onEvent'] as const;

/** What users see of a flow whose own variables or time are not theirs. */
export interface View<T> {
  /** That of the samples, if it is coarser than the flow's. */
  readonly rounding?: { readonly bits: number; readonly digits: number };
  sample(time: Q.Exact, state: readonly T[], flow: Flow<T>): Sample<T>;
  /** Adds to the solution what the kind of problem has to say. */
  finish?(solution: Solution<T>, state: readonly T[]): Solution<T>;
}

/** What a run is made from. */
export interface Plan<T> {
  readonly problem: Problem<T>;
  readonly settings: Settings<T>;
  readonly method: Method;
  readonly view: View<T>;
}

/** A decay gets stuck among the least doubles, where a step can no longer change it: 5e-324 times 0.6 is 5e-324. */
const STUCK = 2 ** -1054;

/** The state, with 0 for each double that has decayed so far. */
export function withoutRemnants<T>(state: readonly T[], { problem }: Flow<T>): readonly T[] {
  const isRemnant = (x: T, i: number): boolean =>
    typeof x === 'number' && x !== 0 && Math.abs(x) < STUCK && x !== problem.point.state[i];
  return state.some(isRemnant) ? state.map((x, i) => (isRemnant(x, i) ? (0 as T) : x)) : state;
}

export function plainView<T>(variables: readonly string[]): View<T> {
  return {
    sample: (time, state, flow) => ({
      t: flow.arithmetic.fromExact(time),
      state: byName(variables, withoutRemnants(state, flow)),
    }),
  };
}

/** A step's end as a double may be short of the truth by this part of it. */
const ROUNDING = 2 ** -50;

/** A flow with its output. It goes on in portions, so that a caller can show progress or break off between them. */
export class Run<T> implements Observer<T> {
  due = Infinity;
  /** The run is done after this many steps, wherever it is. */
  lastStep = Infinity;
  /** Where the problem itself ends, if it does, for a caller who names no time. */
  naturalEnd: Q.Exact | undefined;
  readonly samples: Sample<T>[] = [];
  readonly events: EventRecord<T>[] = [];
  /** All of them with `dense`, and otherwise none. */
  readonly pieces: Piece<T>[] = [];

  /** Whether each step is kept as `lastPiece`. */
  keepsLast = false;
  lastPiece: Piece<T> | undefined;
  schedule: Schedule | undefined;
  /** If there is one, it is shown every step. */
  singularities: SingularityMap<T> | undefined;

  /** Those that are known before the run, to which the flow adds its own. */
  notes: readonly Note[] = [];
  private begun = false;
  /** What callbacks have thrown in the present step. */
  private readonly thrown: unknown[] = [];

  constructor(
    readonly flow: Flow<T>,
    private readonly options: OutputOptions<T>,
    readonly view: View<T> = plainView(flow.problem.model.variables),
  ) {
    checkCallback('onSample', options.onSample);
    checkCallback('onEvent', options.onEvent);
    checkFlag('dense', options.dense);
    checkFlag('everyStep', options.everyStep);
    if (options.dense && !flow.method.dense)
      throw new InputError(
        'invalid-option',
        `the method ${flow.method.name} has no dense output. Ask for the times by at or every.`,
      );
    flow.listen((event, time, state) => {
      const record = { name: event.name, ...view.sample(time, state, flow) };
      this.events.push(record);
      try {
        return this.actionOf(options.onEvent?.(record));
      } catch (error) {
        // The step is half done, so it is ended at the event first.
        this.thrown.push(error);
        return { stop: true };
      }
    });
  }

  get end(): Q.Exact {
    return this.schedule?.end ?? this.flow.clock.now();
  }

  get done(): boolean {
    const { flow, schedule } = this;
    if (flow.clock.accepted >= this.lastStep) return true;
    return (
      flow.arrived && (!schedule || flow.stoppedBy !== undefined || Q.compare(flow.clock.now(), schedule.end) === 0)
    );
  }

  /** The part of the way that is done, and the time in words. */
  progress(): { part: number; note: string } {
    const { clock, problem } = this.flow;
    const length = Q.sub(this.end, problem.start);
    const part = Q.sign(length) === 0 ? 1 : Q.toDouble(Q.div(Q.sub(clock.now(), problem.start), length));
    return { part, note: `t = ${showTime(clock.now(), 6)}` };
  }

  /** Starts the flow from its problem, unless it has been started or restored. */
  begin(start = true): void {
    if (start) this.guard(() => this.flow.start());
    this.begun = true;
  }

  /** Sets out on a schedule. Output that is due at the present time is made at once. */
  follow(schedule: Schedule): void {
    const { flow } = this;
    const now = flow.clock.now();
    this.schedule = schedule;
    const due = [...schedule.until(now)];
    for (const time of this.options.everyStep && due.length === 0 ? [now] : due) this.record(time, this.state());
    flow.aim(schedule.end);
    this.plan();
  }

  /** Takes over the output of an earlier run whose flow has been restored, and its place in the schedule if it had one. */
  resume(output: Pick<Solution<T>, 'samples' | 'events'>, passed?: Passed): void {
    const { flow, schedule, samples, events } = this;
    samples.length = events.length = 0;
    for (const sample of output.samples) samples.push(sample);
    for (const event of output.events) events.push(event);
    this.lastPiece = undefined;
    if (!schedule || !passed) return;
    schedule.skip(passed);
    flow.aim(flow.stoppedBy === undefined ? schedule.end : flow.clock.now(), false);
    this.plan();
  }

  /** Takes up to `count` steps. */
  proceed(count = Infinity): void {
    const { flow } = this;
    this.guard(() => {
      for (const last = Math.min(this.lastStep, flow.clock.accepted + count); flow.clock.accepted < last;) {
        if (flow.method.dense) flow.advance(last - flow.clock.accepted, this);
        else this.stepToLanding(last - flow.clock.accepted);
        if (this.thrown.length > 0) throw this.thrown.splice(0)[0];
        if (this.done) return;
      }
    });
  }

  onStep(piece: Piece<T>): void {
    const { arithmetic: A } = this.flow;
    if (this.options.dense) this.pieces.push(piece);
    if (this.keepsLast) this.lastPiece = piece;
    this.singularities?.note(piece);
    this.sampleUntil(piece.end, (time) => stateAt(A, piece, time), reachOf(piece));
  }

  state(): readonly T[] {
    return this.begun ? this.flow.point().state : this.flow.problem.point.state;
  }

  now(): Sample<T> {
    return this.view.sample(this.flow.clock.now(), this.state(), this.flow);
  }

  /** Goes on from another state or with other parameters. If the equations have no value there, nothing changes. */
  restart(point: Point<T>, constants: Constants<T>): void {
    const before = this.flow.save();
    const { problem, clock } = this.flow;
    this.guard(() => {
      try {
        this.flow.start(problem.settle?.(before, { point, constants }, clock.now()) ?? point, constants);
      } catch (error) {
        this.flow.restore(before);
        throw error;
      }
    });
  }

  allNotes(): Note[] {
    return [...this.notes, ...this.flow.notes().values()];
  }

  /** The solution as far as it has gone. */
  solution(): Solution<T> {
    const { flow, view, samples, events, pieces } = this;
    const { problem, clock, stoppedBy } = flow;
    const state = this.state();
    const params = flow.constants.paramValues();
    const [end, dense] = [clock.now(), this.options.dense];
    const first = pieces[0]?.start ?? problem.start;
    const last = view.sample(end, state, flow);
    const rest: Omit<Solution<T>, keyof Sample<T>> = {
      initial: view.sample(problem.start, problem.point.state, flow).state,
      params: byName([...params.keys()], [...params.values()]),
      stats: { steps: clock.accepted },
      samples,
      events,
      invariants: byName(this.begun ? problem.model.invariants.map(({ name }) => name) : [], flow.drift.report()),
      notes: this.allNotes(),
      ...(stoppedBy === undefined ? {} : { stoppedBy }),
      ...(this.singularities && { singularities: this.singularities.list() }),
      ...(dense && { knots: [first, ...pieces.map((piece) => piece.end)].map((t) => flow.arithmetic.fromExact(t)) }),
      at: (given) => {
        if (!dense)
          throw new InputError('not-dense', 'the steps were not kept. Solve with the option dense: true to use at().');
        return this.denseState(pieces, given, [first, end], state);
      },
    };
    // V8 makes new hidden classes each time for an object that begins as a spread.
    const solution = Object.assign({}, last, rest);
    return view.finish?.(solution, state) ?? solution;
  }

  /** The state at a time within a span that the pieces cover. A rounding past either end is forgiven. */
  denseState(
    pieces: readonly Piece<T>[],
    given: Numeric | T,
    span: readonly [Q.Exact, Q.Exact],
    only: readonly T[],
  ): Values<T> {
    const { flow, view } = this;
    const { time, piece } = this.locate(pieces, given, span);
    return view.sample(time, piece ? stateAt(flow.arithmetic, piece, time) : only, flow).state;
  }

  /** The time that is given, and the piece to read it from. A span of no length has none. */
  protected locate(
    pieces: readonly Piece<T>[],
    given: Numeric | T,
    span: readonly [Q.Exact, Q.Exact],
  ): { time: Q.Exact; piece: Piece<T> | undefined } {
    const { flow, view } = this;
    const A = flow.arithmetic;
    const time = readExact(given, 'the time', A);
    const { bits, digits } = view.rounding ?? A;
    const mark = span.find((end) => Q.log2Abs(Q.sub(time, end)) <= Q.log2Abs(end) - Math.min(bits, digits * 3.32) + 4);
    const piece = pieceAt(pieces, time) ?? (mark && pieceAt(pieces, mark));
    if (!piece && !mark)
      throw new InputError(
        'out-of-range',
        `t = ${showTime(time)} is outside the solution, which goes from ${showTime(span[0])} to ${showTime(span[1])}.`,
      );
    return { time, piece };
  }

  /** A method with no dense output is aimed at each time that is due. */
  private stepToLanding(count: number): void {
    if (this.done) return;
    this.flow.advance(this.options.everyStep ? 1 : count);
    this.sampleUntil(this.flow.clock.now(), () => this.state());
  }

  private sampleUntil(end: Q.Exact, stateOf: (time: Q.Exact) => readonly T[], reach = end): void {
    let last: Q.Exact | undefined;
    for (last of this.schedule?.until(reach) ?? []) this.record(last, stateOf(last));
    if (this.options.everyStep && !(last && this.flow.clock.direction * Q.compare(last, end) >= 0))
      this.record(end, stateOf(end));
    this.plan();
  }

  private plan(): void {
    const { flow, schedule, options } = this;
    if (!schedule) return;
    if (!flow.method.dense && flow.stoppedBy === undefined) flow.aim(schedule.next ?? schedule.end, false);
    const next = schedule.next ? schedule.direction * Q.toDouble(schedule.next) : Infinity;
    const early = Number.isFinite(next) ? next - Math.abs(next) * ROUNDING : schedule.next ? -Infinity : Infinity;
    this.due = options.everyStep || options.dense || this.keepsLast || this.singularities ? -Infinity : early;
  }

  private record(time: Q.Exact, state: readonly T[]): void {
    const sample = this.view.sample(time, state, this.flow);
    if (this.options.onSample) this.options.onSample(sample);
    else this.samples.push(sample);
  }

  private actionOf(response: EventResponse<T> | void): Action<T> | undefined {
    if (typeof response !== 'object' || response === null) return undefined;
    if (response instanceof Promise)
      throw new InputError('invalid-option', 'onEvent cannot be async, since the run does not wait for its answer.');
    const { problem, constants } = this.flow;
    const names = [...problem.model.variables, ...constants.names];
    return {
      stop: response.stop,
      changes: response.set && readValues(response.set, 'set', names, constants.arithmetic),
    };
  }

  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof Stall || error instanceof ArithmeticError)
        throw new IntegrationError(error, this.solution());
      throw error;
    }
  }
}
