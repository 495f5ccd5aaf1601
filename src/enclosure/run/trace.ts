/** Runs a stepper from one box of the sources, and reads off what is asked for. */
import * as Q from '../../arithmetic/exact.js';
import type { Exact } from '../../arithmetic/exact.js';
import { Course, viewOf, type View } from '../events/course.js';
import type { Crossing } from '../events/crossing.js';
import { exactly, hull, middle, type Bounds } from '../numbers/bounds.js';
import { UnprovedStep } from '../failure.js';
import type { ProofProblem } from '../setup/problem.js';
import type { ProvedStepper, Snapshot } from '../stepper.js';
import { workingBits } from '../step/solver.js';
import { compact, joinReadings, type Reading } from './reading.js';

/** All times are the stepper's. */
export interface Plan {
  /** Intervals of time, the last of which is the end. The sensitivity is read there alone. */
  readonly times: readonly Bounds[];
  readonly everyStep: boolean;
  readonly maxSteps: number;
  /** The events' functions are then only proved to be smooth. */
  readonly ignoresEvents?: boolean;
}

export interface Step {
  readonly from: Exact;
  readonly to: Exact;
  readonly end: Reading;
  readonly during: Reading;
}

/** Each solution meets the event at a time within these bounds. */
export interface Occurrence {
  readonly name: string;
  readonly time: Bounds;
  readonly reading: Reading;
}

export interface Trace {
  readonly events: readonly Occurrence[];
  /** The event that ended the run, with the state after its resets. */
  readonly stop?: Occurrence;
  /** For each of the plan's times; undefined for those that a failed run did not get past. */
  readonly readings: readonly (Reading | undefined)[];
  /** Empty unless every step was asked for. */
  readonly tube: readonly Step[];
  readonly steps: number;
  /** The last time that was proved, and the state there. */
  readonly time: Exact;
  readonly last: Reading;
  /** For each source, about how much of the last set's width is due to it. */
  readonly influence: readonly number[];
  readonly failure?: UnprovedStep;
}

function influenceOn({ set: { spread } }: Snapshot, variables: number, sources: number): number[] {
  return Array.from({ length: sources }, (_, j) => {
    let share = 0;
    for (let i = 0; i < variables; i++) share += 2 ** (spread.log2Entry(i, j) - spread.log2Radius(i)) || 0;
    return share;
  });
}

export function trace(problem: ProofProblem, sources: readonly Bounds[], plan: Plan): Trace {
  const { count } = problem;
  const bits = workingBits(problem.precision.bits);
  const start = middle(problem.startTime);
  const sensitivityOf = problem.withRespectTo.length > 0 ? problem.sensitivity(sources) : undefined;
  const parts: (Reading | undefined)[] = plan.times.map(() => undefined);
  /** How many directions have yet to get past each time. */
  const open = plan.times.map(([lo, hi]) => Number(Q.compare(lo, start) < 0) + Number(Q.compare(hi, start) > 0));
  const tube: Step[] = [];
  const steppers: ProvedStepper[] = [];
  const events: Occurrence[] = [];
  let stop: Occurrence | undefined;

  const read = ({ box, derivative }: View, isEnd = false): Reading => {
    const sensitivity = isEnd && sensitivityOf ? problem.derivativeIn(box, derivative).map(sensitivityOf) : undefined;
    return compact({ state: box.slice(0, count), sensitivity }, bits);
  };
  const add = (index: number, view: View): void => {
    const [known, reading] = [parts[index], read(view, index === parts.length - 1)];
    parts[index] = known ? compact(joinReadings(known, reading), bits) : reading;
  };
  const occurrence = (crossing: Crossing, afterResets = false): Occurrence => {
    const { event } = crossing.surface;
    const { variables } = problem.model;
    const rows = sensitivityOf && crossing.derivative(afterResets).slice(0, 1 + variables.length);
    const state = (afterResets ? crossing.afterResets() : crossing.box).slice(0, count);
    const sensitivity = rows && sensitivityOf && rows.map(sensitivityOf);
    // Where the event's function is a variable, that variable is zero, which no bounds of a crossing can show.
    const { expression, resets } = event;
    const isZero =
      expression.op === 'variable' && !(afterResets && resets.some(({ name }) => name === expression.name));
    const i = isZero ? variables.indexOf(expression.name) : -1;
    if (i >= 0) {
      state[i] = exactly(Q.ZERO);
      sensitivity?.[1 + i].fill(state[i]);
    }
    return { name: event.name, time: crossing.time, reading: { state, sensitivity } };
  };

  const follow = (on: ProvedStepper, direction: number, isMain: boolean): void => {
    const ahead = (a: Exact, b: Exact): number => direction * Q.compare(a, b);
    const spans = plan.times
      .map(([lo, hi], index) => (direction > 0 ? { index, near: lo, far: hi } : { index, near: hi, far: lo }))
      .filter(({ far }) => ahead(far, start) > 0)
      .sort((a, b) => ahead(a.near, b.near));
    const target = spans.reduce((most, { far }) => (ahead(far, most) > 0 ? far : most), start);
    if (spans.length === 0) return;
    const course = new Course(on, isMain && !plan.ignoresEvents ? problem.watches : [], direction, plan.maxSteps);
    let [next, active] = [0, spans.slice(0, 0)];
    /** Those that the last leg took to their end. */
    let ended: typeof spans = [];
    try {
      for (const leg of course.legs(plan.times[parts.length - 1][direction > 0 ? 0 : 1], target)) {
        const { from, to, over } = leg;
        if (leg.resetsAtStart)
          for (const { index, far } of ended) if (ahead(far, from) === 0) add(index, over(from, from));
        if (isMain && plan.everyStep) tube.push({ from, to, end: read(over(to, to)), during: read(over(from, to)) });
        while (next < spans.length && ahead(spans[next].near, to) <= 0) active.push(spans[next++]);
        for (const { index, near, far } of active)
          add(index, over(ahead(near, from) > 0 ? near : from, ahead(far, to) <= 0 ? far : to));
        ended = active.filter(({ far }) => ahead(far, to) <= 0);
        active = active.filter(({ far }) => ahead(far, to) > 0);
        for (const { index } of ended) open[index]--;
      }
    } finally {
      for (const crossing of course.crossings) events.push(occurrence(crossing));
    }
    if (course.stop) stop = occurrence(course.stop, true);
  };

  let failure: UnprovedStep | undefined;
  try {
    const first = (steppers[0] = problem.stepper(sources));
    open.forEach((sides, index) => sides === 0 && add(index, viewOf(first, start, start)));
    // A time that cannot be told from an irrational start lies on both sides of it.
    const direction = Q.compare(middle(plan.times[plan.times.length - 1]), start) || 1;
    follow(first, direction, true);
    if (open.some((sides) => sides > 0)) follow((steppers[1] = problem.stepper(sources)), -direction, false);
  } catch (error) {
    if (!(error instanceof UnprovedStep)) throw error;
    failure = error;
  }
  const stepper = steppers.at(0);
  return {
    readings: parts.map((reading, index) => (open[index] > 0 ? undefined : reading)),
    events,
    stop,
    tube,
    steps: steppers.reduce((total, { steps }) => total + steps, 0),
    time: stepper?.time ?? start,
    last: { state: stepper?.current.set.box().slice(0, count) ?? problem.start.bounds(problem.changing, sources) },
    influence: stepper ? influenceOn(stepper.current, count, sources.length) : sources.map(() => 1),
    failure,
  };
}

/** A plan that reads the steps of another run as given times, before the plan's own. */
export function withSteps(plan: Plan, tube: readonly Step[]): Plan {
  const spans = tube.flatMap(({ from, to }) => [exactly(to), hull(exactly(from), exactly(to))]);
  return { ...plan, times: [...spans, ...plan.times], everyStep: false };
}
