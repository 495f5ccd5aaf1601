/** A run whose every value holds the truth: over all ranges, with the error of truncation, and at irrational times. */
import { encloses, type EnclosingArithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Numeric } from '../../arithmetic/numeric.js';
import type { Constants } from '../../integrator/constants.js';
import { Flow } from '../../integrator/flow.js';
import { pieceAt, stateAt } from '../../integrator/piece.js';
import { Run, type OutputOptions, type Plan, type View } from '../../integrator/run.js';
import type { Schedule } from '../../integrator/schedule.js';
import { widenSettings } from '../../integrator/settings.js';
import type { Values } from '../../integrator/solution.js';
import type { Method, Piece } from '../../integrator/stepper.js';
import { systemOf } from '../../integrator/system.js';
import type { Point } from '../../jet/kernel.js';
import { cached } from '../../support/cached.js';
import { ProvedSeries } from './series.js';
import { IntervalStepper } from './stepper.js';

export class IntervalRun<T> extends Run<T> {
  private readonly seriesOf: (constants: Constants<T>) => ProvedSeries<T>;
  /** A step may be read after the parameters have changed. */
  private readonly constantsOf = new WeakMap<Piece<T>, Constants<T>>();
  private readonly plain: View<T>;

  constructor(A: EnclosingArithmetic<T>, { problem, settings, method, view }: Plan<T>, options: OutputOptions<T>) {
    const made = new WeakMap<Constants<T>, ProvedSeries<T>>();
    const seriesOf = (constants: Constants<T>): ProvedSeries<T> =>
      cached(made, constants, () => new ProvedSeries(A, systemOf(problem.model), constants));
    const atTrueTimes: View<T> = {
      ...view,
      sample(time, state, flow) {
        const isGiven = state === problem.point.state;
        return view.sample(time, isGiven ? state : seriesOf(flow.constants).about(state, time), flow);
      },
    };
    super(
      new Flow(problem, widenSettings(settings, problem.model.variables.length), PROVED_TAYLOR),
      options,
      atTrueTimes,
    );
    this.seriesOf = seriesOf;
    this.plain = view;
    const unused = [
      ...(method.name === PROVED_TAYLOR.name ? [] : ['method']),
      ...(settings.control === 'default' ? [] : ['control']),
    ];
    this.notes = unused.map((option) => ({
      code: 'option-unused',
      message: `the option ${option} was not used: in ${A.name}, each step is a Taylor series whose proved remainder sets its length.`,
    }));
  }

  override begin(start = true): void {
    super.begin(start);
    const { flow } = this;
    if (start && flow.clock.now().doubt) this.restart(flow.point(), flow.constants);
  }

  override follow(schedule: Schedule): void {
    const { flow } = this;
    // An end that takes no step may still stand for another time.
    if (schedule.end.doubt && Q.compare(schedule.end, flow.clock.now()) === 0) {
      flow.clock.set(schedule.end);
      const series = this.seriesOf(flow.constants);
      const slots = series.slotsAbout(flow.point().state, schedule.end);
      flow.drift.note({ value: (index) => slots[series.tape.values[index]] });
    }
    super.follow(schedule);
  }

  override onStep(piece: Piece<T>): void {
    this.constantsOf.set(piece, this.flow.constants);
    super.onStep(piece);
  }

  /** The change is made at the true time, to which the state is taken by the old equations, and back by the new. */
  override restart(point: Point<T>, constants: Constants<T>): void {
    const { flow } = this;
    const [now, before] = [flow.clock.now(), flow.point().state];
    const reached = this.seriesOf(flow.constants).about(before, now);
    const changed = point.state.map((value, i) => (value === before[i] ? reached[i] : value));
    super.restart({ ...point, state: this.seriesOf(constants).about(changed, now) }, constants);
  }

  /** A step's polynomial is proved only within the step, so a time just past the end is reached from the end. */
  override denseState(
    pieces: readonly Piece<T>[],
    given: Numeric | T,
    span: readonly [Q.Exact, Q.Exact],
    only: readonly T[],
  ): Values<T> {
    const { flow } = this;
    const wanted = this.locate(pieces, given, span).time;
    const distance = (end: Q.Exact): Q.Exact => Q.abs(Q.sub(wanted, end));
    const end = span[Q.compare(distance(span[0]), distance(span[1])) < 0 ? 0 : 1];
    const time = pieceAt(pieces, wanted) ? wanted : Q.inPlaceOf(end, wanted);
    const piece = pieceAt(pieces, time);
    const series = this.seriesOf((piece && this.constantsOf.get(piece)) ?? flow.constants);
    return this.plain.sample(time, series.about(piece ? stateAt(flow.arithmetic, piece, time) : only, time), flow)
      .state;
  }
}

const PROVED_TAYLOR: Method = {
  name: 'taylor',
  dense: true,
  piecewise: false,
  create(system, settings, clock) {
    const A = settings.arithmetic;
    if (!encloses(A)) throw new RangeError(`${A.name} does not enclose.`);
    return new IntervalStepper(A, system, settings, clock);
  },
};
