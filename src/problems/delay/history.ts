/** A history as polynomials, like the steps that follow it. */
import { isReal } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Constants } from '../../integrator/constants.js';
import { Branches } from '../../integrator/events/branches.js';
import { EventStepper } from '../../integrator/events/event-stepper.js';
import { inLocalTime } from '../../integrator/local-time.js';
import { taylor } from '../../integrator/methods.js';
import { readSettings, type Settings } from '../../integrator/settings.js';
import { Stall } from '../../integrator/stepper.js';
import { systemOf } from '../../integrator/system.js';
import { Clock } from '../../jet/clock.js';
import { ZERO } from '../../model/algebra.js';
import type { Expression } from '../../model/expression.js';
import type { Model } from '../../model/model.js';
import { cached } from '../../support/cached.js';
import { ModelError } from '../../support/errors.js';
import type { Arc } from './track.js';

const MOST_ARCS = 100_000;

const carriers = new WeakMap<Expression, Model>();

/** A model in which nothing moves, and whose one output is the history. */
function carrierOf(model: Model, expression: Expression): Model {
  const events = [{ name: 'history', expression, direction: 'both' as const, stop: false, resets: [] }];
  return cached(carriers, expression, () => ({
    ...model,
    variables: ['history'],
    rates: [ZERO],
    invariants: [],
    events,
  }));
}

/** The history of a variable over a span, and the times in it at which its formula switches. */
export function expandHistory<T>(
  model: Model,
  name: string,
  [start, end]: readonly [Q.Exact, Q.Exact],
  constants: Constants<T>,
  { tolerances }: Settings<T>,
): { arcs: Arc<T>[]; switches: Q.Exact[] } {
  const A = constants.arithmetic;
  const expression = model.history.get(name)!;
  const still = { state: [A.one], residue: [A.zero] };
  const { model: carrier, point } = inLocalTime({
    model: carrierOf(model, expression),
    constants,
    start,
    point: still,
  });
  const system = systemOf(carrier);
  const own = readSettings({}, carrier.variables, A);
  const least = A.bits === Infinity ? tolerances.least : own.tolerances.least;
  const settings = {
    ...own,
    tolerances: { ...own.tolerances, least, outputs: least, relative: own.tolerances.relative.map(() => least) },
  };
  const clock = new Clock(start);
  const [firstSwitch] = Branches.of(system).switches;
  if (firstSwitch && !isReal(A))
    throw new ModelError(
      'not-supported',
      `a history with a switch needs real numbers, not ${A.name}.`,
      firstSwitch.place,
    );
  const switching =
    firstSwitch && isReal(A)
      ? new EventStepper({ model: carrier, constants, start, point }, taylor, { ...settings, arithmetic: A }, clock)
      : undefined;
  const stepper = switching ?? taylor.create(system, settings, clock);
  const [arcs, switches]: [Arc<T>[], Q.Exact[]] = [[], []];
  try {
    clock.aim(end);
    stepper.start(point, constants);
    while (Q.sign(clock.remaining()) > 0) {
      if (clock.accepted === MOST_ARCS) throw new Stall('step-budget', `it changes too fast for ${MOST_ARCS} steps.`);
      stepper.step();
      const piece = stepper.piece();
      if (Q.compare(piece.start, piece.end) < 0)
        arcs.push({ start: piece.start, end: piece.end, unit: piece.unit, coefficients: piece.outputs![0] });
      clock.accept();
      if (switching?.isCut) switches.push(piece.end);
      switching?.complete();
    }
  } catch (error) {
    if (!(error instanceof Stall)) throw error;
    const reason = error.reason.split('\n')[0];
    throw new ModelError('bad-history', `the history of ${name} has no series to follow: ${reason}`, expression.place);
  } finally {
    stepper.release();
  }
  return { arcs, switches };
}
