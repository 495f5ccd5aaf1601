/** Notices when stability, and not accuracy, holds an explicit method's steps down. */
import { isReal } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { float64 } from '../arithmetic/float64.js';
import type { Clock } from '../jet/clock.js';
import { kindsOf } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import type { Constants } from './constants.js';
import { showTime } from './diagnosis.js';
import { DoubleField } from './double-field.js';
import type { Settings } from './settings.js';
import { Stall, type Method } from './stepper.js';

/** What a watch reads of a flow. */
export interface Watched<T> {
  readonly problem: { readonly model: Model; readonly point: { readonly state: readonly T[] } };
  readonly settings: Settings<T>;
  readonly method: Method;
  readonly clock: Clock;
  readonly constants: Constants<T>;
  point(): { readonly state: readonly T[] };
}

/** Steps times variables between two looks, in doubles and at 100 bits: a tenth of a second or less. */
const DOUBLE_PATIENCE = 40_000;
const LONG_PATIENCE = 64;
const LEAST_PATIENCE = 12;
/** Steps that grow by more than this from look to look may yet outgrow their limit. */
const GROWTH = 1.1;
/** Steps that shrink by more than this are closing in on a singularity. */
const COLLAPSE = 16;
/** A stiff solution moves at least this many times slower than its fastest mode. */
const SEPARATION = 200;
/** Steps of this part of a decay's time scale follow that decay, or its rounding errors, and not the solution. */
const DECAY_STEP = 0.25;
/** Steps that grow by this factor before the first look may have leapt over the limit of stability. */
const LEAP = 1024;
/** Steps of more than this many times that limit are not held by it. */
const BEYOND = 64;
const UNDERFLOWED = 1e-280;
const AHEAD = [0, 1 / 64, 0.382, 1];
const ROUNDS = 32;
const NUDGE = 1e-7;

const largest = (x: Float64Array): number => x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * The spectral radius of the Jacobian, by the power method on differences; the mean growth serves for a complex pair too.
 * It is negative if the mode only decays, and NaN if it cannot be found. Variables under `least` are left out.
 */
function fastestRate(field: DoubleField, time: number, state: Float64Array, least: number): number {
  const size = largest(state) > UNDERFLOWED ? largest(state) : 1;
  const nudges = state.map((value) => NUDGE * Math.max(Math.abs(value), 1e-4 * size));
  const [rates, moved] = [state.slice(), state.slice()];
  if (!field.evaluate(time, state, rates)) return NaN;
  const counted = state.map((value) => Number(Math.abs(value) >= least));
  let direction = counted.map((counts, i) => counts * Math.cos(i * i + 1));
  let [log, decays] = [0, true];
  for (let round = 0; round < ROUNDS; round++) {
    if (
      !field.evaluate(
        time,
        state.map((value, i) => value + nudges[i] * direction[i]),
        moved,
      )
    )
      return NaN;
    const image = moved.map((rate, i) => (counted[i] * (rate - rates[i])) / nudges[i]);
    const growth = largest(image);
    const next = image.map((value) => value / growth);
    if (round >= ROUNDS / 2) {
      log += Math.log(growth);
      decays &&= next.every((value, i) => Math.abs(value + direction[i]) < 0.25);
    }
    direction = next;
  }
  return (decays ? -1 : 1) * Math.exp(log / (ROUNDS / 2));
}

const rough = (value: number): string => showTime(Q.fromDouble(value), 2);

/** It looks at the run only now and then, so that steps cost nothing more. */
export class StiffnessWatch<T> {
  private readonly patience: number;
  private interval = 0;
  /** The last look. */
  private steps = 0;
  private time = Q.ZERO;
  private meanStep = 0;
  /** The shortest step that a glance has seen. */
  private shortest = Infinity;

  constructor(private readonly flow: Watched<T>) {
    const A = flow.settings.arithmetic;
    const work = (A as unknown) === float64 ? DOUBLE_PATIENCE : LONG_PATIENCE * Math.min(1, (100 / A.bits) ** 2);
    this.patience = Math.max(LEAST_PATIENCE, Math.ceil(work / flow.problem.model.variables.length));
  }

  /** Begins a run, and gives the step count at which to look. */
  begin(): number {
    const { clock } = this.flow;
    [this.steps, this.time, this.meanStep, this.interval] = [clock.accepted, clock.now(), 0, this.patience];
    this.shortest = Infinity;
    return this.steps + 2;
  }

  /** Throws if the run is stiff and cannot arrive within its budget. Gives the step count at which to look again. */
  look(budget: number): number {
    const { clock } = this.flow;
    if (clock.accepted < this.steps + this.interval) return this.glance(budget);
    const [before, step] = [this.meanStep, this.recentStep()];
    [this.steps, this.time, this.meanStep] = [clock.accepted, clock.now(), step];
    if (this.outruns(step, budget) && step <= GROWTH * before && COLLAPSE * step >= before) {
      const stall = this.diagnose(step, AHEAD);
      if (stall) throw stall;
      this.interval = Math.min(2 * this.interval, 16 * this.patience);
    }
    return this.steps + this.interval;
  }

  /** Whether stability holds the steps down now, and will for the rest of the way. */
  holdsSteps(): boolean {
    return this.meanStep > 0 && this.diagnose(this.meanStep, AHEAD) !== undefined;
  }

  /** The error of a run whose budget is spent, if stiffness has spent it. */
  blame(): Stall | undefined {
    return this.diagnose(this.recentStep(), [0]);
  }

  /**
   * Rounding may leave a decayed fast mode exactly zero, and the steps then leap far past the limit of stability. Each such
   * step cancels as many digits as the problem is stiff, and another precision or start has no such luck. It is stiff all the same.
   */
  private glance(budget: number): number {
    const { clock } = this.flow;
    const step = Math.abs(clock.step);
    if (step > LEAP * this.shortest && this.outruns(this.shortest, budget)) {
      const stall = this.diagnose(this.shortest, AHEAD, { step, budget });
      if (stall) throw stall;
    }
    this.shortest = Math.min(this.shortest, step);
    return this.steps + Math.min(this.interval, 2 * (clock.accepted - this.steps));
  }

  /** Whether steps of this length would spend the budget. An event may end the run, or change it, long before its target. */
  private outruns(step: number, budget: number): boolean {
    const { clock, problem } = this.flow;
    const foreseeable = problem.model.events.every(({ stop, resets }) => !stop && resets.length === 0);
    return foreseeable && Math.abs(Q.toDouble(clock.remaining())) / step > budget - clock.accepted;
  }

  private recentStep(): number {
    const { clock } = this.flow;
    return Math.abs(Q.toDouble(Q.sub(clock.now(), this.time))) / (clock.accepted - this.steps);
  }

  /** The equations must be as stiff at each of these parts of the time that is left. `held` is a step before any `leap`. */
  private diagnose(held: number, parts: readonly number[], leap?: { step: number; budget: number }): Stall | undefined {
    const { clock, settings, method, constants } = this.flow;
    const { model } = this.flow.problem;
    const A = settings.arithmetic;
    if (!method.stiffStep || settings.step || !isReal(A) || kindsOf(model).has('delays')) return undefined;
    const own = method.underlying?.() ?? { system: model, state: this.flow.point().state };
    const field = new DoubleField(own.system.rates, own.system.variables);
    field.setParams(new Map([...constants.paramValues()].map(([name, value]) => [name, A.toNumber(value)])));
    const state = Float64Array.from(own.state as readonly T[], (value) => A.toNumber(value));
    const [now, left] = [clock.now(), clock.remaining()].map((time) => Q.toDouble(time));
    const slopes = state.slice();
    if (!field.evaluate(now, state, slopes)) return undefined;
    // A variable that has decayed to nothing stays so with no luck.
    const rates = parts.map((part) => fastestRate(field, now + part * left, state, leap ? UNDERFLOWED : 0));
    const limit = method.stiffStep(settings);
    if (!rates.every((rate) => Number.isFinite(rate) && (rate * held >= limit || rate * held <= -DECAY_STEP)))
      return undefined;
    const stable = limit / Math.abs(rates[0]);
    // Where symmetry keeps the fast mode exactly zero from the start, it never holds the steps.
    if (held > BEYOND * stable) return undefined;
    const step = leap ? stable : held;
    if (leap && !(leap.step > BEYOND * stable && largest(slopes) > 0 && this.outruns(step, leap.budget)))
      return undefined;
    if (SEPARATION * largest(slopes) > Math.abs(rates[0]) * Math.max(largest(state), UNDERFLOWED)) return undefined;

    const needed = Math.min(clock.accepted + Math.abs(left) / step, Number.MAX_VALUE);
    const grid = model.grid ? ' Fewer nodes help too, since the grid makes it stiff.' : '';
    return new Stall(
      'stiff',
      `the problem is stiff at t = ${showTime(clock.now(), 6)}: a mode with a time scale of ${rough(1 / Math.abs(rates[0]))} holds the steps ` +
        `near ${rough(step)}, so t = ${showTime(Q.add(clock.now(), clock.remaining()))} would take about ${rough(needed)} steps, ` +
        `and the budget is ${settings.maxSteps}.\nUse --method implicit, or the option method: 'implicit'.${grid} ` +
        'To go on as it is, raise --max-steps or the option maxSteps.',
    );
  }
}
