import type { Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { derivative, horner } from '../arithmetic/horner.js';
import type { Field } from './field.js';
import type { Path } from './pulses/pulses.js';
import type { Piece } from './stepper.js';

export function stateAt<T>(A: Arithmetic<T>, piece: Piece<T>, time: Q.Exact): T[] {
  const s = A.fromExact(Q.div(Q.sub(time, piece.start), piece.unit));
  return piece.state.map((polynomial) => horner(A, polynomial, s));
}

/** The last time that a piece speaks for. One that cannot be told from the event at its end comes before that event's resets. */
export function reachOf({ start, end, leeway }: Piece<unknown>): Q.Exact {
  if (leeway === undefined || leeway === -Infinity) return end;
  return Q.add(end, Q.mul(Q.ratio(Q.compare(end, start)), Q.fromLog2(leeway)));
}

/** The piece that holds a time, among pieces in the order of a run. Where two meet it is the earlier. */
export function pieceAt<T>(pieces: readonly Piece<T>[], time: Q.Exact): Piece<T> | undefined {
  if (pieces.length === 0) return undefined;
  const direction = Q.compare(pieces[pieces.length - 1].end, pieces[0].start) || 1;
  let [low, high] = [0, pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (direction * Q.compare(reachOf(pieces[middle]), time) < 0) low = middle + 1;
    else high = middle;
  }
  return low < pieces.length && direction * Q.compare(time, pieces[low].start) >= 0 ? pieces[low] : undefined;
}

/** The solution by the part of the step. */
export function pathOf<T>(A: Arithmetic<T>, piece: Piece<T>): Path<T> {
  const length = Q.sub(piece.end, piece.start);
  return (part) => {
    const time = Q.add(piece.start, Q.mul(part, length));
    return { time: A.fromExact(time), state: stateAt(A, piece, time) };
  };
}

/** The change over the step that the equations give at a part of it, less that which the polynomials' slopes give. */
export function defectAt<T>(A: Arithmetic<T>, piece: Piece<T>, rates: Field<T>, part: Q.Exact): T[] | undefined {
  const { time, state } = pathOf(A, piece)(part);
  const slopes: T[] = [];
  if (!rates.evaluate(time, state, slopes)) return undefined;
  const length = Q.sub(piece.end, piece.start);
  const stretch = Q.div(length, piece.unit);
  const [step, factor, s] = [length, stretch, Q.mul(part, stretch)].map((x) => A.fromExact(x));
  return slopes.map((slope, i) =>
    A.sub(A.mul(step, slope), A.mul(factor, horner(A, derivative(A, piece.state[i]), s))),
  );
}
