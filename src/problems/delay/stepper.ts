import * as Q from '../../arithmetic/exact.js';
import { Constants } from '../../integrator/constants.js';
import { showTime } from '../../integrator/diagnosis.js';
import { widenSettings, type Settings } from '../../integrator/settings.js';
import { Stall, type Method, type Piece, type Stepper } from '../../integrator/stepper.js';
import type { System } from '../../integrator/system.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import { preferredOrder } from '../../jet/kernels.js';
import { integer, product, ZERO } from '../../model/algebra.js';
import { number, param, variable } from '../../model/expression.js';
import { InputError } from '../../support/errors.js';
import type { Past } from './past.js';

/** The reciprocal of the unit of time in the chains. No parameter of a model can have this name. */
const PACE = ' pace';
/** The unit is a power of 2^this, so that it seldom changes. */
const UNIT_GRADE = 4;
/** After this many steps, a run is stopped if its shortest delay alone rules out its end. */
const PATIENCE = 5000;

const chained = new WeakMap<System, Map<number, System>>();

/**
 * The system with a chain of `length` more variables behind each of its last `count`: the Taylor coefficients of a
 * polynomial about the present time, each driven by the next. So any kernel, and any method, follows the polynomial.
 */
function withChains(system: System, count: number, length: number): System {
  const known = chained.get(system) ?? new Map<number, System>();
  if (!known.has(length)) {
    const chains = system.variables.slice(-count).map((head) => Array.from({ length }, (_, k) => `${head} ${k + 1}`));
    const factors = chains[0].map((_, k) => product(integer(k + 1), param(PACE)));
    const rates = chains.map((chain) => chain.map((name, k) => product(factors[k], variable(name))));
    known.set(length, {
      ...system,
      variables: [...system.variables, ...chains.flat()],
      rates: [
        ...system.rates.slice(0, -count),
        ...rates.map(([first]) => first),
        ...rates.flatMap(([, ...rest]) => [...rest, ZERO]),
      ],
    });
    chained.set(system, known);
  }
  return known.get(length)!;
}

/** Steps another method from window to window. The last variables of its system are the delayed values. */
export class DelayStepper<T> implements Stepper<T> {
  private inner: Stepper<T> | undefined;
  private length = 0;
  private steps = 0;
  private constants!: Constants<T>;
  /** The constants with each pace. */
  private readonly paced = new Map<number, Constants<T>>();
  private end = Q.ZERO;
  private last!: Piece<T>;

  constructor(
    private readonly past: Past<T>,
    private readonly method: Method,
    private readonly system: System,
    private readonly settings: Settings<T>,
    private readonly clock: Clock,
  ) {}

  start(point: Point<T>, constants: Constants<T>): void {
    this.past.restart(this.clock.now(), constants);
    if (constants !== this.constants) this.paced.clear();
    this.constants = constants;
    this.open(point);
  }

  /** The past is not a list of numbers, so it stays with the run, which cannot be saved. */
  memory(): number[] {
    return [];
  }

  point(): Point<T> {
    const { state, residue } = this.inner!.point();
    const { length } = this.system.variables;
    return { state: state.slice(0, length), residue: residue.slice(0, length) };
  }

  value(index: number): T {
    return this.inner!.value(index);
  }

  piece(): Piece<T> {
    return this.last;
  }

  release(): void {
    this.inner?.release();
  }

  step(isRetaken?: boolean): void {
    const { clock } = this;
    const now = clock.now();
    if (clock.direction < 0)
      throw new InputError(
        'not-supported',
        `a model with delays runs only forward, and this run is at t = ${showTime(now)}. Give a later time.`,
      );
    if (Q.compare(now, this.end) >= 0) this.open(this.point());
    const { end, inner } = this;
    const target = Q.add(now, clock.remaining());
    if (++this.steps === PATIENCE) this.checkBudget(target);
    try {
      clock.shortOf(end, () => inner!.step(isRetaken));
    } catch (error) {
      throw error instanceof Stall ? retold(error, end, target) : error;
    }
    const piece = inner!.piece(this.system.variables.length);
    this.past.add((this.last = { ...piece, state: piece.state.slice(0, this.system.variables.length) }));
  }

  private checkBudget(target: Q.Exact): void {
    const { past, settings, clock, system } = this;
    const needed = Q.div(clock.remaining(), past.shortest);
    // An event may end the run sooner.
    if (system.outputs.length > 0 || Q.toDouble(needed) <= settings.maxSteps) return;
    throw new Stall(
      'step-budget',
      `no step is longer than the shortest delay, ${showTime(past.shortest, 6)}, so t = ${showTime(target)} would take at least ` +
        `${showTime(needed, 2)} steps, and the budget is ${settings.maxSteps}. Raise it with --max-steps or the option maxSteps.`,
    );
  }

  /** Starts the inner method on the next window, with what it has learnt unless there is a kink. */
  private open({ state, residue }: Point<T>): void {
    const { clock, past, system } = this;
    const A = this.settings.arithmetic;
    const { end, atKink, arcs } = past.window(clock.now());
    let memory = atKink ? undefined : this.inner?.memory();
    const degree = Math.max(...arcs.map(({ coefficients }) => coefficients.length - 1));
    if (!this.inner || degree > this.length) {
      this.lengthen(degree);
      memory = undefined;
    }
    const grade = UNIT_GRADE * Math.round(Q.log2Abs(Q.sub(end, clock.now())) / UNIT_GRADE);
    const polynomials = arcs.map(({ unit, coefficients }) => {
      const ratio = Q.div(Q.dyadic(1n, grade), unit);
      let power = Q.ONE;
      const scaled = coefficients.map((c, k) => (k === 0 ? c : A.mul(c, A.fromExact((power = Q.mul(power, ratio))))));
      return scaled.concat(Array<T>(this.length + 1 - scaled.length).fill(A.zero));
    });
    const driven = [...polynomials.map(([value]) => value), ...polynomials.flatMap((c) => c.slice(1))];
    const own = system.variables.length - arcs.length;
    const point = {
      state: [...state.slice(0, own), ...driven],
      residue: [...residue.slice(0, own), ...driven.map(() => A.zero)],
    };
    this.inner!.start(point, this.constantsAt(grade), memory);
    this.end = end;
  }

  private lengthen(degree: number): void {
    const { past, settings, system } = this;
    const { arithmetic: A, tolerances } = settings;
    this.length ||= A.bits < Infinity && degree > 0 ? Math.max(past.degree, preferredOrder(A, tolerances.least)) : 1;
    while (this.length < degree) this.length = Math.max(8, Math.ceil(1.5 * this.length));
    const longer = withChains(system, past.terms.length, this.length);
    const wider = widenSettings(settings, longer.variables.length);
    // The chains are exact polynomials, and their errors would show in the variables that they drive.
    wider.tolerances.absolute.fill(Infinity, system.variables.length - past.terms.length);
    this.inner?.release();
    this.inner = this.method.create(longer, wider, this.clock);
  }

  private constantsAt(grade: number): Constants<T> {
    if (!this.paced.has(grade)) {
      const { arithmetic, params, held, names } = this.constants;
      const paced = new Map(params).set(PACE, number(Q.dyadic(1n, -grade)));
      this.paced.set(grade, new Constants(arithmetic, paced, held, [...names, PACE]));
    }
    return this.paced.get(grade)!;
  }
}

/** The inner method knows only the window's end, and would advise a complex path, which delays rule out. */
function retold(stall: Stall, end: Q.Exact, target: Q.Exact): Stall {
  const mend = (text: string): string =>
    text
      .replace(`reach t = ${showTime(end)}.`, `reach t = ${showTime(target)}.`)
      .replace(/To go round it[^\n]*?path\. /, '');
  return Object.assign(stall, { message: mend(stall.message), reason: mend(stall.reason) });
}
