/** Why a run cannot go on, in words. */
import { isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import { formatDecimal } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import type { Clock } from '../jet/clock.js';
import { Recurrences } from '../jet/recurrences.js';
import { divisorOf, type Operation, type Slot, type Tape } from '../jet/tape.js';
import { ArithmeticError } from '../support/errors.js';
import type { Tolerances } from './settings.js';
import { nearestSingularity } from './singularities/nearest.js';
import { Stall } from './stepper.js';

/** The last good point of a run. */
export interface Scene<T> {
  readonly arithmetic: Arithmetic<T>;
  readonly variables: readonly string[];
  readonly tape: Tape;
  readonly scalars: readonly T[];
  readonly state: readonly T[];
  readonly clock: Clock;
}

/** What reaches zero or infinity within 2^NEAR of the last steps is the cause of a stall. */
const NEAR = 12;
const FIT_ORDER = 24;
const FIT_BITS = 128;

export function showTime(time: Q.Exact, digits = 17): string {
  return formatDecimal(time, digits);
}

/**
 * A run is singular once it needs a step under 2^-part of its longest: by then the tolerance cannot tell the time from
 * the singularity's. With hundreds of digits that would take too long, and a smaller part decides.
 */
export function shortestPart({ least, bits }: Tolerances): number {
  const resolved = Math.max(40, Math.min(bits, -least) - 6);
  return Math.min(resolved, Math.max(48, 400 * (400 / resolved) ** 2));
}

function operationAt({ tape }: Scene<unknown>, slot: Slot): Operation | undefined {
  return tape.operations[slot - tape.states];
}

function divides(operation: Operation): boolean {
  return (
    operation.label === '/' ||
    (operation.kind === 'power' && operation.label === '^' && Q.isInteger(operation.exponent))
  );
}

function subjectOf(operation: Operation): string {
  if (divides(operation)) return 'the divisor';
  return operation.label === '^' || !operation.label ? 'the base of the power' : `the argument of ${operation.label}`;
}

function overflow({ arithmetic, clock }: Scene<unknown>, operation?: Operation): Stall {
  return new Stall(
    'overflow',
    `a value grows too large for ${arithmetic.name} at t = ${showTime(clock.now())}. With --digits or bigfloat there is no such limit.`,
    operation?.place,
  );
}

/** A root of zero has a value but no series, as in the drag on a body at rest, or in a contact force. */
function adviceOn(operation: Operation): string {
  return operation.kind === 'power' && Q.sign(operation.exponent) > 0
    ? ' If the solution does go on from a root of zero, use a Runge-Kutta --method, which needs no series.'
    : '';
}

function domainFault(operation: Operation, when: string): Stall {
  if (divides(operation))
    return new Stall(
      'division-by-zero',
      `the divisor is zero ${when}, so the equations are singular there.`,
      operation.place,
    );
  return new Stall(
    'domain',
    `${subjectOf(operation)} is outside its domain, or at its end, ${when}. The equations are singular there.${adviceOn(operation)}`,
    operation.place,
  );
}

function canFail(operation: Operation | undefined): operation is Operation {
  if (operation?.kind === 'chain') return operation.name === 'atan2';
  return operation?.kind === 'quotient' || operation?.kind === 'power' || operation?.kind === 'inverse-chain';
}

/** A slot has no value or no series at the point itself. */
export function faultAt(scene: Scene<unknown>, slot: Slot): Stall {
  const recurrences = new Recurrences(scene.tape, scene.arithmetic);
  recurrences.scalars = scene.scalars;
  try {
    recurrences.expand(
      recurrences.values(scene.state, () => scene.arithmetic.fromExact(scene.clock.now())),
      2,
    );
  } catch (error) {
    if (!(error instanceof ArithmeticError)) throw error;
    const operation = operationAt(scene, recurrences.slot);
    if (error.code !== 'overflow' && canFail(operation))
      return domainFault(operation, `at t = ${showTime(scene.clock.now())}`);
  }
  return overflow(scene, operationAt(scene, slot));
}

/** A slot has no value at the end of a fixed step. */
export function faultAhead(scene: Scene<unknown>, slot: Slot): Stall {
  const operation = operationAt(scene, slot);
  if (!canFail(operation)) return overflow(scene, operation);
  return domainFault(operation, `within the step from t = ${showTime(scene.clock.now())}`);
}

/** Every step ends where this slot has no value. Gives the error if only an invariant needs it. */
export function faultInInvariant(scene: Scene<unknown>, slot: Slot): Stall | undefined {
  if (slot < scene.tape.states + scene.tape.seriesCount) return undefined;
  return new Stall(
    'domain',
    `an invariant has no value past t = ${showTime(scene.clock.now(), 12)}, though the solution goes on. Correct it, or leave it out.`,
    operationAt(scene, slot)?.place,
  );
}

/** An order is named as a simple fraction only where its error leaves no other. */
function describeOrder(order: number, error: number): string {
  const nearest = [1, 2, 3, 4, 5, 6]
    .map((d) => Q.ratio(Math.round(order * d), d))
    .find((r) => error < 0.01 && Math.abs(Q.toDouble(r) - order) < Math.max(error, 1e-5));
  if (!nearest) return `order ${error < 1e-3 ? order.toFixed(3) : `about ${order.toFixed(error < 0.01 ? 2 : 1)}`}`;
  if (nearest.den > 1n) return `a branch point of order ${nearest.num}/${nearest.den}`;
  if (nearest.num > 0n) return `a pole of order ${nearest.num}`;
  return `a logarithmic branch point${nearest.num < 0n ? ` of order ${nearest.num}` : ''}`;
}

/** The place and kind of the singularity that the state's series show just ahead. */
function singularityAhead<T>(
  scene: Scene<T>,
  series: readonly T[][],
  unit: Q.Exact,
): { time: Q.Exact; kind: string } | undefined {
  const { arithmetic: A, variables, clock } = scene;
  const seen = nearestSingularity(A, series.slice(0, variables.length), Math.min(A.bits, FIT_BITS));
  if (!seen) return undefined;
  const distance = Q.log2Abs(seen.radius);
  if (distance > NEAR || (isReal(A) && Q.log2Abs(seen.place.im) > distance - 5)) return undefined;
  const kind = describeOrder(Q.toDouble(seen.order), 2 ** seen.log2OrderError);
  return {
    time: Q.add(clock.now(), Q.mul(seen.place.re, unit)),
    kind: variables.length > 1 ? `${kind} in ${variables[seen.index]}` : kind,
  };
}

/** The steps have shrunk to 2^log2Step, which is next to nothing. */
export function stalled<T>(scene: Scene<T>, log2Step: number, limited: boolean): Stall {
  const { arithmetic: A, tape, clock } = scene;
  const recurrences = new Recurrences(tape, A);
  recurrences.scalars = scene.scalars;
  const values = recurrences.values(scene.state, () => A.fromExact(clock.now()));
  const huge = values.findIndex((value) => A.log2Abs(value) > A.maxExponent - 16);
  if (huge >= 0) return overflow(scene, operationAt(scene, huge));

  const unit = Q.dyadic(BigInt(clock.direction), Number.isFinite(log2Step) ? Math.round(log2Step) : 0);
  recurrences.expand(values, FIT_ORDER, A.fromExact(unit));
  const { series } = recurrences;
  const ahead = singularityAhead(scene, series, unit);
  const vanishing = (slot: Slot | undefined): boolean => {
    if (slot === undefined) return false;
    const [value, slope] = series[slot];
    return (
      A.log2Abs(value) - A.log2Abs(slope) < NEAR && A.log2Abs(A.add(value, slope)) < A.log2Abs(A.sub(value, slope))
    );
  };
  const culprit = tape.operations.slice(0, tape.seriesCount).find((operation) => vanishing(divisorOf(operation)));

  const near = `near t = ${showTime(ahead?.time ?? clock.now(), limited && !ahead ? 8 : Math.min(40, Math.max(15, A.digits - 1)))}`;
  const target = `so it cannot reach t = ${showTime(Q.add(clock.now(), clock.remaining()))}`;
  const kind = ahead ? ` (${ahead.kind})` : '';
  if (limited && !ahead && !culprit)
    return new Stall(
      'singular',
      `the run needs a step under the shortest allowed ${near}, ${target}. The solution may be singular there.`,
    );
  if (culprit) {
    const event = divides(culprit) || culprit.label === '^' ? 'reaches zero' : 'reaches the end of its domain';
    const code = divides(culprit) ? 'division-by-zero' : 'domain';
    return new Stall(
      code,
      `${subjectOf(culprit)} ${event} ${near}. The solution is singular there${kind}, ${target}.${adviceOn(culprit)}`,
      culprit.place,
    );
  }
  const advice = isReal(A) ? 'To go round it, give a complex --path.' : 'Choose a path that keeps clear of it.';
  return new Stall(
    'singular',
    `the solution is singular ${near}${kind}, ${target}.\n${advice} If it only comes close, use more digits.`,
  );
}

/** The run has stayed in steps of 2^log2Step since this time. Gives the error if the end of a domain is the cause. */
export function hovering<T>(scene: Scene<T>, log2Step: number, since: Q.Exact): Stall | undefined {
  const { arithmetic: A, tape, clock } = scene;
  const recurrences = new Recurrences(tape, A);
  recurrences.scalars = scene.scalars;
  recurrences.expand(
    recurrences.values(scene.state, () => A.fromExact(clock.now())),
    2,
    A.fromExact(Q.fromLog2(log2Step)),
  );
  const culprit = tape.operations.slice(0, tape.seriesCount).find((operation) => {
    const slot = divides(operation) ? undefined : divisorOf(operation);
    if (slot === undefined) return false;
    const [value, slope] = recurrences.series[slot];
    return A.log2Abs(value) - A.log2Abs(slope) < NEAR / 2;
  });
  if (!culprit) return undefined;
  const digits = Math.floor((Q.log2Abs(since) - log2Step - NEAR / 2) * Math.log10(2));
  return new Stall(
    'domain',
    `${subjectOf(culprit)} reaches the end of its domain near t = ${showTime(since, Math.min(40, Math.max(3, digits)))}, and stays there. ` +
      `The equations are singular there, so the run cannot reach t = ${showTime(Q.add(clock.now(), clock.remaining()))}.`,
    culprit.place,
  );
}
