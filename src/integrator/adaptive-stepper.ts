import * as Q from '../arithmetic/exact.js';
import { LEAST_ORDER, READINGS, type Point } from '../jet/kernel.js';
import { optimalOrder, preferredOrder } from '../jet/kernels.js';
import { InputError } from '../support/errors.js';
import type { Constants } from './constants.js';
import { CHANG_CORLISS_ORDER, changCorliss } from './control/chang-corliss.js';
import { defaultControl, type Control, type ControlContext } from './control/control.js';
import type { DefectCheck } from './control/defect.js';
import { FrontWatch } from './control/front.js';
import { HoverWatch } from './control/hover.js';
import { jorbaZou } from './control/jorba-zou.js';
import { ownControl } from './control/own.js';
import { judgesOf } from './control/parts.js';
import { probesOf } from './control/probes.js';
import type { StepRule } from './control/step-rule.js';
import { rootTest, sizesOf } from './control/terms.js';
import { faultInInvariant, hovering, shortestPart, stalled } from './diagnosis.js';
import { MAX_ORDER } from './settings.js';
import { tapeOf } from './system.js';
import { TaylorStepper } from './taylor-stepper.js';

/** Below this order the last terms say too little of a series, however loose the tolerance. */
const LEAST_FREE_ORDER = 8;
/** Above twice this order, a jet of this order finds the scale of time for the first step. */
const SCOUT_ORDER = 16;
const MOST_EXPANSIONS = 6;
const MOST_REJECTIONS = 200;
/** The functions of events may shorten a step to 2^-this of the longest. */
const OUTPUT_SAY = 5;
/** Bits that the last orders get beyond their share of a step, for controls that read their values. */
const READABLE_BITS = 48;

/** The Taylor method with steps of free length. All lengths are base-2 logarithms. */
export class AdaptiveStepper<T> extends TaylorStepper<T> {
  private rule!: StepRule;
  private check!: DefectCheck<T>;
  private control!: Control;
  private front!: FrontWatch;
  private readonly hover = new HoverWatch();
  private absolute!: Float64Array;
  private longest = -Infinity;
  /** A run that needs a step under 2^-part of its longest has met a singularity. */
  private part = 0.5;
  private shortest = -Infinity;
  /** The longest step that the caller allows. */
  private limit = Infinity;
  /** The longest next step, which is finite after a rejection. */
  private ceiling = Infinity;
  /** How much longer than the last step the kernel is told to expect the next. */
  private lookahead = 0;
  /** Whether a jet costs less for a shorter step. */
  private tapers = false;
  /** A step that is sure to land, once the jet is made for no longer one. */
  private landing = Infinity;

  start(point: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    const { settings, clock } = this;
    this.load(point, this.highestOrder(constants), constants);
    const { kernel, tape, order } = this;
    const tolerances = { ...settings.tolerances, absolute: settings.tolerances.absolute.slice() };
    this.absolute = tolerances.absolute;
    const { arithmetic } = settings;
    const { rule, check } = judgesOf({ kernel, tape, arithmetic, scalars: this.scalars, order, tolerances });
    [this.rule, this.check, this.front] = [rule, check, new FrontWatch(kernel, tolerances)];
    const { variables } = this.system;
    this.control = this.controlFor({ arithmetic, variables, tape, kernel, clock, order, tolerances, rule: this.rule });
    this.part = settings.minStep ? Infinity : shortestPart(tolerances);
    this.shortest = settings.minStep ? Q.log2Abs(settings.minStep) : -Infinity;
    this.limit = settings.maxStep ? Q.log2Abs(settings.maxStep) : Infinity;
    this.lookahead = settings.control === 'default' || settings.control === 'jorba-zou' ? 0 : READABLE_BITS / order;
    this.tapers = kernel.name !== 'float64' && !this.control.literal;
    [this.longest, this.ceiling] = [-Infinity, Infinity];
    if (!memory) return;
    [this.longest, this.ceiling, this.rule.previous] = memory;
    this.check.noise.set(memory.slice(3, 3 + tape.states));
    this.absolute.set(memory.slice(3 + tape.states, 3 + 2 * tape.states));
    this.front.restore(memory.slice(3 + 2 * tape.states));
    this.rule.retune();
  }

  memory(): number[] {
    const { longest, ceiling, rule, check, absolute, front } = this;
    return [longest, ceiling, rule.previous, ...check.noise, ...absolute, ...front.memory()];
  }

  step(): void {
    const { clock, kernel, rule, check, control } = this;
    const order = control.order();
    if (rule.previous === -Infinity) this.scout(order);
    else clock.log2Expected = rule.previous + this.lookahead;
    this.landing = Infinity;
    if (this.tapers) this.expectLanding();
    for (let expansions = 1; ; expansions++) {
      this.expand(order);
      if (this.front.watching) this.watchFront();
      this.choose();
      const slack = control.literal ? 0 : 1;
      if (!(clock.log2Wanted > kernel.log2Reach + slack) || expansions === MOST_EXPANSIONS) break;
      clock.log2Expected = clock.log2Wanted + this.lookahead + 1 / 16;
    }
    clock.log2Wanted = Math.min(clock.log2Wanted, kernel.log2Reach);
    check.begin();
    this.ceiling = Infinity;
    for (let rejections = 0; ; rejections++) {
      const wanted = clock.log2Wanted;
      const least = Math.max(this.shortest, this.longest - this.part);
      if (!(wanted >= least && wanted > -Infinity) || rejections === MOST_REJECTIONS)
        if (rejections > 0 || !(wanted >= Q.log2Abs(clock.remaining()))) throw this.stall();
      if (this.attempt()) {
        // A step that only lands says nothing of the next, unless nothing else is known.
        if (!clock.lands || rule.previous === -Infinity) rule.previous = wanted;
        if (clock.log2Wanted > this.longest) this.longest = clock.log2Wanted;
        this.checkRange();
        return;
      }
      if (this.hover.hovers(clock, this.longest)) this.checkDomains();
      clock.log2Wanted -= kernel.fault >= 0 ? Math.max(1, rejections - 3) : Math.max(0.5, check.excess / order + 0.1);
      this.ceiling = clock.log2Wanted + 2;
    }
  }

  /** A short last step needs fewer digits of its jet. */
  private expectLanding(): void {
    const { clock, rule } = this;
    if (clock.isFarFromTarget(rule.previous)) return;
    this.landing = Q.log2Abs(clock.remaining()) + 1 / 16;
    clock.log2Expected = Math.min(clock.log2Expected, this.landing + this.lookahead);
  }

  private checkDomains(): void {
    const stall = hovering(this.retreat(), this.clock.log2Wanted, this.hover.since);
    if (stall) throw stall;
  }

  private watchFront(): void {
    this.front.look(this.clock);
    this.rule.retune();
  }

  private choose(): void {
    const { clock, rule, control } = this;
    if (this.tape.outputs.length > 0 && this.settings.tolerances.outputs === undefined)
      rule.leastForOutputs = this.longest - OUTPUT_SAY;
    control.choose();
    if (control.checked && this.settings.control !== 'default') rule.heedIntermediates(clock);
    clock.log2Wanted = Math.min(clock.log2Wanted, this.limit, this.ceiling, this.landing);
    if (!(clock.log2Wanted <= rule.previous + 1))
      clock.log2Wanted = Math.min(clock.log2Wanted, Q.log2Abs(clock.remaining()) + 1 / 16);
    if (control.checked && !control.literal) rule.guard(clock);
  }

  /** Tries the wanted step, and leaves the length of what was tried as the wanted one. */
  private attempt(): boolean {
    const { clock, kernel, check, control } = this;
    this.propose();
    if (clock.lands) clock.log2Wanted = Q.log2Abs(clock.exactStep());
    if (control.checked && (this.rule.doubtful || this.mayPulse) && !this.passesProbes()) return false;
    kernel.attempt(clock);
    return kernel.fault < 0 && (!control.checked || check.passes(clock));
  }

  private propose(): void {
    const { clock, control } = this;
    if (!control.literal) return clock.propose();
    const { exactStep } = control;
    const step = exactStep && Q.log2Abs(exactStep) === clock.log2Wanted ? exactStep : Q.fromLog2(clock.log2Wanted);
    clock.proposeEnd((clock.direction > 0 ? Q.add : Q.sub)(clock.now(), step));
  }

  /** What a jet hides may happen to vanish at the end of the step, so the defect is checked inside it too. */
  private passesProbes(): boolean {
    const { clock, kernel, check } = this;
    const wanted = clock.log2Wanted;
    const { lands } = clock;
    const [now, step, end] = [clock.now(), clock.exactStep(), clock.exactEnd()];
    for (const part of this.rule.doubtful ? probesOf(kernel) : []) {
      clock.log2Wanted = wanted + Q.log2Abs(part);
      clock.propose();
      kernel.attempt(clock);
      if (kernel.fault >= 0 || !check.passes(clock)) return false;
    }
    clock.proposeEnd(end);
    for (const part of this.peaks()) {
      clock.log2Wanted = wanted + Q.log2Abs(part);
      clock.proposeEnd(Q.add(now, Q.mul(part, step)));
      kernel.attempt(clock);
      if (kernel.fault < 0 && check.passes(clock)) continue;
      // The error of a pulse does not fall as a power of the step, so it says nothing of how short to make it.
      check.excess = 0;
      return false;
    }
    clock.log2Wanted = wanted;
    if (lands) clock.proposeEnd(end);
    else this.propose();
    return true;
  }

  /** Guesses the first step, so that the jet need not be computed twice. */
  private scout(order: number): void {
    const { clock, kernel, tape } = this;
    clock.log2Expected = Math.min(0, Q.log2Abs(clock.remaining()), this.limit);
    if (order <= 2 * SCOUT_ORDER) return;
    this.expand(SCOUT_ORDER);
    let radius = Infinity;
    for (let i = 0; i < tape.states; i++)
      if (kernel.sizes[READINGS * i] > -Infinity) radius = Math.min(radius, rootTest(sizesOf(kernel, i, SCOUT_ORDER)));
    const step = radius + this.settings.tolerances.least / order;
    if (step < Infinity) clock.log2Expected = Math.min(step, Q.log2Abs(clock.remaining()), this.limit) + this.lookahead;
  }

  private stall(): Error {
    const step = Number.isFinite(this.clock.log2Wanted) ? this.clock.log2Wanted : this.rule.previous;
    // A caller may go on in the other direction.
    [this.longest, this.ceiling, this.rule.previous] = [-Infinity, Infinity, -Infinity];
    const { fault } = this.kernel;
    const scene = this.retreat();
    return faultInInvariant(scene, fault) ?? stalled(scene, step, this.settings.minStep !== undefined);
  }

  private highestOrder({ params }: Constants<T>): number {
    const { order, control, arithmetic, tolerances } = this.settings;
    if (order !== undefined && order < LEAST_ORDER)
      throw new InputError(
        'invalid-option',
        `a step cannot be chosen from a series of order ${order}. Give a fixed step too.`,
      );
    if (order !== undefined) return order;
    if (control === 'jorba-zou')
      return Math.max(LEAST_ORDER, optimalOrder(Math.min(tolerances.least, this.oneAbsolute())));
    const least = control === 'chang-corliss' ? CHANG_CORLISS_ORDER : LEAST_FREE_ORDER;
    const preferred = preferredOrder(arithmetic, tolerances.least, tapeOf(this.system, params));
    return Math.min(MAX_ORDER, Math.max(least, preferred));
  }

  /** Jorba and Zou have one absolute tolerance, which is the relative one unless it is given. */
  private oneAbsolute(): number {
    const { tolerances, hasAbsolute } = this.settings;
    const least = tolerances.absolute.reduce((a, b) => Math.min(a, b));
    return hasAbsolute ? Math.max(least, 2 * tolerances.least) : tolerances.least;
  }

  private controlFor(context: ControlContext<T>): Control {
    const { control, order } = this.settings;
    if (typeof control === 'function') return ownControl(context, control);
    if (control === 'jorba-zou') return jorbaZou(context, this.oneAbsolute(), order !== undefined);
    return control === 'chang-corliss' ? changCorliss(context) : defaultControl(context);
  }
}
