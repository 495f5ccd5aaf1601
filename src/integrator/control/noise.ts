import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Operation, Slot, Tape } from '../../jet/tape.js';

/** log2(2^a + 2^b) */
export function logSum(a: number, b: number): number {
  const [high, low] = a > b ? [a, b] : [b, a];
  return low === -Infinity ? high : high + Math.log2(1 + Math.exp((low - high) * Math.LN2));
}

/**
 * log2 of the rounding error to expect in the value of each slot with a series: a running error bound of first order.
 * `scales` are the log2 magnitudes at which the state variables were rounded, if larger than their values.
 */
export function roundingNoise<T>(
  tape: Tape,
  A: Arithmetic<T>,
  scalars: readonly T[],
  value: (slot: Slot) => T,
  scales?: ArrayLike<number>,
): Float64Array {
  const slots = tape.states + tape.seriesCount;
  const size = Float64Array.from({ length: slots }, (_, slot) => A.log2Abs(value(slot)));
  const noise = new Float64Array(slots);
  const underflow = -A.maxExponent - A.bits + 3;
  const sum = (terms: readonly number[]): number => terms.reduce(logSum, -Infinity);

  const inherited = (operation: Operation, u: Slot): number => {
    switch (operation.kind) {
      case 'time':
        return -Infinity;
      case 'linear': {
        const { terms, constant } = operation;
        const parts = terms.map(
          ({ slot, factor }) => noise[slot] + (factor === undefined ? 0 : A.log2Abs(scalars[factor])),
        );
        return logSum(sum(parts), constant === undefined ? -Infinity : A.log2Abs(scalars[constant]) - A.bits);
      }
      case 'product':
        return logSum(noise[operation.a] + size[operation.b], noise[operation.b] + size[operation.a]);
      case 'squares':
        return 1 + sum(operation.args.map((a) => noise[a] + size[a]));
      case 'quotient':
        return logSum(noise[operation.a], noise[operation.b] + size[u]) - size[operation.b];
      case 'power':
        return noise[operation.a] - size[operation.a] + size[u] + Q.log2Abs(operation.exponent);
      case 'chain':
        return sum(operation.args.map((a, k) => noise[a] + size[operation.companions[k]]));
      case 'inverse-chain':
        return noise[operation.a] - size[operation.companion];
    }
  };

  for (let slot = 0; slot < slots; slot++) {
    const own = Math.max(size[slot] - A.bits, underflow);
    const rest =
      slot < tape.states
        ? (scales?.[slot] ?? -Infinity) - A.bits
        : inherited(tape.operations[slot - tape.states], slot);
    // At the end of a domain the slope is infinite, and a first-order bound says nothing.
    noise[slot] = rest < Infinity ? logSum(own, rest) : own;
  }
  return noise;
}
