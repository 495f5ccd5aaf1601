/** One run at one precision: its exact bounds, what they come to in an arithmetic, and why it failed if it did. */
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import { formatDecimal } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import type { Interval } from '../../arithmetic/interval/interval.js';
import type { Expression } from '../../model/expression.js';
import { mergeNotes, type Note } from '../../support/notes.js';
import { byName } from '../../support/records.js';
import { listed } from '../../support/words.js';
import { exactly, hull, intersection, magnitude, middle, radius, type Bounds } from '../numbers/bounds.js';
import type { Attempt } from './correct-digits.js';
import type { UnprovedStep } from '../failure.js';
import { invariantBounds } from './invariants.js';
import type { ProofProblem } from '../setup/problem.js';
import { outward, type Box, type EnclosedSample, type Enclosure } from './result.js';
import { named, rangesOver, type Box as Ranges } from '../setup/ranges.js';
import { workingBits } from '../step/solver.js';
import { traceInPieces, type Joined } from './split.js';
import type { Times } from './times.js';
import type { Reading } from './reading.js';

export interface Request {
  readonly times: Times;
  readonly everyStep: boolean;
  readonly maxSteps: number;
  readonly split: number;
  /** The state as it is shown, if that has more than the variables: `columns` index them and then the `derived` values. */
  readonly shown?: {
    readonly derived: readonly Expression[];
    readonly names: readonly string[];
    readonly columns: readonly number[];
    readonly fields: readonly (readonly number[])[];
  };
}

interface Sample {
  readonly time: Bounds;
  readonly reading: Reading;
}

/** A set of this relative width is itself a likely cause of a failure. */
const LOG2_WIDE = -16;

function brief(time: Bounds): string {
  return formatDecimal(middle(time), 8);
}

export class Proof implements Attempt {
  readonly failure: UnprovedStep | undefined;
  private readonly run: Joined;
  private readonly end: Sample;
  /** Those of `at` and `every`. */
  private readonly asked: readonly Sample[];
  private readonly samples: Sample[];
  /** Those of them at whose very time an event may reset a solution, with its name. */
  private readonly atResets: ReadonlyMap<Sample, string>;

  constructor(
    private readonly problem: ProofProblem,
    private readonly request: Request,
  ) {
    const { times, everyStep, maxSteps, split } = request;
    const plan = { times: [...times.samples, times.end].map((time) => problem.onClock(time)), everyStep, maxSteps };
    const run = (this.run = traceInPieces(problem, plan, split));
    const reached = run.failure ? undefined : run.readings[times.samples.length];
    this.failure = run.failure;
    this.end = reached ? { time: times.end, reading: reached } : { time: this.trueTime(run.time), reading: run.last };
    if (run.stop && !run.failure) this.end = { time: problem.onClock(run.stop.time), reading: run.stop.reading };
    this.asked = times.samples.flatMap((time, k) => (run.readings[k] ? [{ time, reading: run.readings[k] }] : []));
    this.samples = [...this.asked];
    this.atResets = this.findResets();
    if (everyStep) this.addSteps();
  }

  get bounds(): Bounds[] | undefined {
    return this.failure ? undefined : this.values().map(([, bounds]) => bounds);
  }

  get hasDoubts(): boolean {
    return this.atResets.size > 0;
  }

  /** All that the digits of a result refer to, each under its name in a note. */
  values(): [string, Bounds][] {
    const { problem, run } = this;
    const { model, changing, withRespectTo } = problem;
    const names = [...model.variables, ...changing];
    const valuesOf = ({ state, sensitivity = [] }: Reading, where: string): [string, Bounds][] => {
      const rows = this.rowNames(sensitivity);
      return [
        ...state.map((bounds, i): [string, Bounds] => [names[i] + where, bounds]),
        ...sensitivity.flatMap((row, i) =>
          row.map((bounds, j): [string, Bounds] => [`d${rows[i]}/d${withRespectTo[j]}${where}`, bounds]),
        ),
      ];
    };
    return [
      ...valuesOf(this.end.reading, ''),
      ...this.asked.flatMap((sample) =>
        this.atResets.has(sample) ? [] : valuesOf(sample.reading, ` at t = ${brief(sample.time)}`),
      ),
      ...run.events.flatMap(({ name, time: own, reading }): [string, Bounds][] => {
        const time = problem.onClock(own);
        return [...valuesOf(reading, ` at ${name} (t = ${brief(time)})`), [`the time of ${name}`, time]];
      }),
    ];
  }

  get progress(): number {
    const start = middle(this.problem.startTime);
    const span = Q.sub(middle(this.request.times.end), start);
    return span.num === 0n ? 0 : Math.abs(Q.toDouble(Q.div(Q.sub(this.run.time, start), span)));
  }

  get hopeless(): boolean {
    return this.failure?.code === 'step-budget';
  }

  get hasRanges(): boolean {
    return this.problem.start.box.length > 0;
  }

  enclosure<T>(arithmetic: RealArithmetic<T>): Enclosure<T> {
    const { problem, run, end } = this;
    const { model, start, withRespectTo } = problem;
    const round = (bounds: Bounds): Interval<T> => outward(arithmetic, bounds);
    const box = (names: readonly string[], bounds: readonly Bounds[]): Box<T> => byName(names, bounds.map(round));
    const { variables } = model;
    const params = [...model.params.keys()];
    const values = named(params, start.bounds(params).slice(variables.length));
    const paramsAt = ({ state }: Reading): Map<string, Bounds> =>
      new Map([...values, ...named(problem.changing, state.slice(variables.length))]);
    const derivatives = ({ sensitivity }: Reading): Pick<Enclosure<T>, 'sensitivity' | 'timeSensitivity'> => {
      if (!sensitivity) return {};
      const rows = sensitivity.map((row) => box(withRespectTo, row));
      // Where a variable is called t, the row of that name is the variable's.
      const timeSensitivity = rows.length > variables.length ? rows[0] : undefined;
      return { sensitivity: byName(this.rowNames(rows), rows), ...(timeSensitivity && { timeSensitivity }) };
    };

    const bits = workingBits(problem.precision.bits);
    const rangesAt = ({ time, reading }: Sample): Ranges => ({
      time,
      variables: named(variables, reading.state),
      params: paramsAt(reading),
    });
    const { shown } = this.request;
    const { grid } = model;
    const show = (sample: Sample): EnclosedSample<T> => {
      const [t, own] = [round(sample.time), sample.reading.state.slice(0, variables.length)];
      if (!shown || !grid) return { t, state: box(variables, own) };
      const row = own.concat(rangesOver(shown.derived, rangesAt(sample), bits)).map(round);
      const pick = (columns: readonly number[]): Interval<T>[] => columns.map((column) => row[column]);
      const fields = Object.fromEntries(grid.fields.map(({ name }, f) => [name, pick(shown.fields[f])]));
      return { t, state: byName(shown.names, pick(shown.columns)), fields };
    };
    const nodes = grid?.axes.map(({ name, nodes }) => [name, rangesOver(nodes, { params: values }, bits).map(round)]);
    const first = { time: problem.startTime, reading: { state: start.bounds(problem.changing) } };
    const invariants = model.invariants.flatMap(({ name, expression }) => {
      const found = invariantBounds(expression, [first, ...this.samples, end].map(rangesAt), bits);
      return found ? [[name, { initial: round(found.initial), drift: round(found.drift) }] as const] : [];
    });
    return {
      ...show(end),
      initial: show(first).state,
      params: box(params, [...paramsAt(end.reading).values()]),
      ...(nodes && { grid: Object.fromEntries(nodes) }),
      samples: this.samples.map(show),
      events: run.events.map(({ name, time, reading }) => ({
        name,
        ...show({ time: problem.onClock(time), reading }),
        ...derivatives(reading),
      })),
      ...(run.stop && !run.failure && { stoppedBy: run.stop.name }),
      tube: run.tube.map((step) => {
        const [from, to] = [this.trueTime(step.from), this.trueTime(step.to)];
        return { from: round(from), to: round(to), state: show({ time: hull(from, to), reading: step.during }).state };
      }),
      ...derivatives(end.reading),
      invariants: Object.fromEntries(invariants),
      stats: { steps: run.steps, pieces: run.pieces, digits: this.digits },
      notes: mergeNotes(model.textNotes ?? [], this.resetNotes()),
    };
  }

  /** What went wrong, where, and what to try. */
  explain({ code, reason }: UnprovedStep): string {
    const [reached, wanted] = [this.run.time, middle(this.request.times.end)].map((time) => formatDecimal(time, 17));
    return `${reason} at t = ${reached}, so the proof cannot reach t = ${wanted}.\n${this.advice(code)}`;
  }

  private rowNames(rows: readonly unknown[]): readonly string[] {
    const { variables } = this.problem.model;
    return rows.length > variables.length ? ['t', ...variables] : variables;
  }

  private findResets(): Map<Sample, string> {
    const { problem, run } = this;
    const acting = problem.model.events.flatMap(({ name, stop, resets }) => (!stop && resets.length > 0 ? [name] : []));
    const found = new Map<Sample, string>();
    const byStart = (a: { time: Bounds }, b: { time: Bounds }): number => Q.compare(a.time[0], b.time[0]);
    const resets = run.events
      .flatMap(({ name, time }) => (acting.includes(name) ? [{ name, time: problem.onClock(time) }] : []))
      .sort(byStart);
    if (resets.length === 0) return found;
    let next = 0;
    for (const sample of this.asked.toSorted(byStart)) {
      while (next < resets.length && Q.compare(resets[next].time[1], sample.time[0]) < 0) next++;
      if (next < resets.length && intersection(resets[next].time, sample.time)) found.set(sample, resets[next].name);
    }
    return found;
  }

  private resetNotes(): Note[] {
    if (this.atResets.size === 0) return [];
    const places = [...this.atResets].map(([{ time }, name]) => `${brief(time)} (${name})`);
    const message = `a sample at the time of a reset holds the states both before and after it, as at t = ${listed(places)}.`;
    return [{ code: 'sample-at-reset', message }];
  }

  private get digits(): number {
    return Math.max(16, Math.floor((this.problem.precision.bits - 2) * Math.log10(2)));
  }

  private advice(code: string): string {
    if (code === 'step-budget')
      return 'The model may be stiff. Raise the budget by --max-steps or the option maxSteps.';
    if (code === 'singular') return 'If it only passes close to a singularity, use more digits.';
    const narrower = this.hasRanges ? 'A smaller box, or --split,' : 'More digits';
    if (code === 'tangency')
      return `The solution may touch the surface without crossing it. ${narrower} may tell a near miss from a touch.`;
    if (code === 'event-undecided')
      return `${narrower} may decide it. If the times or places truly coincide, move the start, the end or the event.`;
    const { state } = this.run.last;
    const largest = (size: (bounds: Bounds) => Q.Exact): number =>
      state.reduce((most, bounds) => Math.max(most, Q.log2Abs(size(bounds))), -Infinity);
    const isWide = code === 'set-too-wide' || largest(radius) > largest(magnitude) + LOG2_WIDE;
    const smaller = 'Try a smaller box, or cut it into more pieces by --split or the option split.';
    if (this.hasRanges) return isWide ? `${smaller} If the ranges are tiny, more digits may help.` : smaller;
    if (!isWide) return 'A proof needs equations that are smooth along the whole solution. solve may get further.';
    const needed = Math.ceil((this.digits + 4) / this.progress) + 6;
    const estimate = needed < 10_000 ? `: about ${needed} should reach the end` : '';
    return `Use more digits${estimate}. --correct-digits, or the option correctDigits, finds out how many.`;
  }

  /** The true time that a time of the stepper stands for lies within these bounds. */
  private trueTime(time: Q.Exact): Bounds {
    return this.problem.onClock(exactly(time));
  }

  /** Adds the start and the end of each step to the samples, in the order of the run. */
  private addSteps(): void {
    const { problem, run, samples } = this;
    const direction = Q.compare(middle(this.request.times.end), middle(problem.startTime)) || 1;
    const inOrder = (a: Sample, b: Sample): number => direction * Q.compare(middle(a.time), middle(b.time));
    // A reset at a known instant is a step of no length, whose end holds both sides and replaces that of the step before.
    const ends = run.tube
      .filter(({ to }, k) => k + 1 === run.tube.length || Q.compare(to, run.tube[k + 1].to) !== 0)
      .map(({ to, end }) => ({ time: this.trueTime(to), reading: end }));
    if (!this.failure) ends.splice(run.stop ? ends.length : -1, 1, this.end);
    const first = { time: problem.startTime, reading: { state: problem.start.bounds(problem.changing) } };
    const all = [first, ...ends, ...samples.splice(0)].sort(inOrder);
    const same = (a: Sample, b?: Sample): boolean => a.time.every((x, i) => b && Q.compare(x, b.time[i]) === 0);
    all.forEach((sample, k) => same(sample, all[k - 1]) || samples.push(sample));
  }
}
