/** Finds a value on the way to a rate that underflows while the rate does not, as y^2 does in 1e200 y^2 at y = 1e-200. */
import { isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import type { Clock } from '../jet/clock.js';
import type { Operation, Slot, Tape } from '../jet/tape.js';
import { logSum } from './control/noise.js';
import { showTime } from './diagnosis.js';
import { Stall } from './stepper.js';
import type { System } from './system.js';

/** A variable within so many bits of underflow is losing its digits in any case. */
export const FAINT = 30;
/** The largest exponent of a hardware type. */
export const NARROW_RANGE = 2 ** 14;
/** A loss counts if it takes more than these last bits of a variable. */
const SLACK = 8;

/** An underflow stalls a variable, so the last step of a run shows it. Where there are events, any step may be the last. */
export function mayBeLast({ outputs }: System, clock: Clock): boolean {
  return clock.lands || outputs.length > 0;
}

/** An underflow matters only if something magnifies it, which takes a number that is far from 1. */
function isExtreme<T>(A: Arithmetic<T>, value: T): boolean {
  const size = Math.abs(A.log2Abs(value));
  return size > A.maxExponent / 16 && size < Infinity;
}

/** log2 of the constant, also where the arithmetic has rounded it to nothing. */
function scalarSizes<T>(tape: Tape, A: Arithmetic<T>, scalars: readonly T[]): number[] {
  return tape.scalars.map((scalar, k) => (scalar.op === 'number' ? Q.log2Abs(scalar.value) : A.log2Abs(scalars[k])));
}

/** The operation whose underflow spoils some variable over the trial step, if any. All sizes are base-2 logarithms. */
function harmfulUnderflow<T>(
  tape: Tape,
  A: Arithmetic<T>,
  scalars: readonly T[],
  value: (slot: Slot) => T,
  clock: Clock,
): Operation | undefined {
  if (A.maxExponent > NARROW_RANGE) return undefined;
  if (!scalars.some((x) => isExtreme(A, x)) && !tape.rates.some((_, i) => isExtreme(A, value(i)))) return undefined;
  const [factors, log2Step] = [scalarSizes(tape, A, scalars), Q.log2Abs(clock.exactStep())];
  const slots = tape.states + tape.seriesCount;
  const size = Float64Array.from({ length: slots }, (_, slot) => A.log2Abs(value(slot)));
  const lost = new Float64Array(slots).fill(-Infinity);
  const source = new Int32Array(slots);
  const least = 3 - A.maxExponent - A.bits;

  tape.operations.slice(0, tape.seriesCount).forEach((operation, i) => {
    const u = tape.states + i;
    const lose = (amount: number, from: Slot): void => {
      if (amount > lost[u]) source[u] = from;
      if (amount > -Infinity) lost[u] = logSum(lost[u], amount);
    };
    const rounds = (trueSize: number, gain = 0): void => lose(Math.min(trueSize, least) + gain, u);
    const inherits = (a: Slot, gain: number): void => lose(lost[a] + gain, source[a]);
    const multiplies = (a: Slot, b: Slot): void => {
      rounds(size[a] + size[b]);
      inherits(a, logSum(size[b], lost[b]));
      inherits(b, size[a]);
    };
    if (operation.kind === 'product') multiplies(operation.a, operation.b);
    else if (operation.kind === 'squares') for (const a of operation.args) multiplies(a, a);
    else if (operation.kind === 'linear')
      for (const { slot, factor } of operation.terms) {
        inherits(slot, factor === undefined ? 0 : factors[factor]);
        if (factor === undefined) continue;
        rounds(factors[factor] + size[slot]);
        rounds(factors[factor], size[slot]);
      }
    else if (operation.kind === 'quotient') {
      rounds(size[operation.a] - size[operation.b]);
      inherits(operation.a, -size[operation.b]);
      inherits(operation.b, size[u] - size[operation.b]);
    } else if (operation.kind === 'power') {
      rounds(size[operation.a] * Q.toDouble(operation.exponent));
      inherits(operation.a, size[u] - size[operation.a]);
    } else if (operation.kind === 'inverse-chain') inherits(operation.a, -size[operation.companion]);
    else if (operation.kind === 'chain') {
      if (operation.name === 'exp' && isReal(A)) rounds(A.toNumber(value(operation.args[0])) * Math.LOG2E);
      operation.args.forEach((a, k) => inherits(a, size[operation.companions[k]]));
    }
  });

  const spoilt = tape.rates.find((rate, i) => {
    const error = lost[rate] + log2Step;
    return error > FAINT - A.maxExponent && error > Math.max(size[i], size[rate] + log2Step) - A.bits + SLACK;
  });
  return spoilt === undefined ? undefined : tape.operations[source[spoilt] - tape.states];
}

/** Why the clock's trial step must be refused, if an underflow has spoilt a rate. */
export function underflowFault<T>(
  { tape, scalars }: { readonly tape: Tape; readonly scalars: readonly T[] },
  A: Arithmetic<T>,
  value: (slot: Slot) => T,
  clock: Clock,
): Stall | undefined {
  const culprit = harmfulUnderflow(tape, A, scalars, value, clock);
  if (!culprit) return undefined;
  return new Stall(
    'underflow',
    `a value within the equations is too small for ${A.name} by t = ${showTime(clock.exactEnd())}, and its lost digits matter. ` +
      'Change the units, or use --digits or bigfloat, which have no such limit.',
    culprit.place,
  );
}
