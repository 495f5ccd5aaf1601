/** How near an orbit comes to the guess. Sizes are base-2 logarithms. */
import type { BigFloat } from '../arithmetic/big-float.js';
import { formatDecimal } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import { meanSize } from '../problems/newton.js';
import type { Note } from '../support/notes.js';
import type { State } from './arcs.js';
import { ROUGH, type OrbitProblem } from './problem.js';
import { LEAST_RANGE, rangesOf, type Loop } from './shooting.js';

export interface Approach {
  /** The orbit's point beside the guess. */
  readonly point: State;
  /** Whether its period is about the guessed one. */
  readonly keepsPeriod: boolean;
  /** Empty unless the orbit is far from the guess. */
  readonly notes: readonly Note[];
}

/** A move is far if it is more than an eighth of the period, or of the range that the variable sweeps. */
const FAR = -3;
/** Distances that differ by less are those of one orbit, found twice. */
const SAME_DISTANCE = 2 ** -20;

function movesFrom(guess: State, point: State): BigFloat[] {
  return point.map((x, i) => ROUGH.sub(x, guess[i]));
}

/** No range counts as far under the widest, or the last decimal of a variable that hardly moves would be far. */
function unitsOf(loop: Loop): number[] {
  const ranges = rangesOf(loop);
  const widest = Math.max(...ranges);
  return ranges.map((range, i) => Math.max(range, Math.max(widest, ROUGH.log2Abs(loop.nodes[0][i])) + LEAST_RANGE));
}

export function approachOf({ guess, model }: OrbitProblem, loop: Loop, point: State, period: Q.Exact): Approach {
  const ranges = unitsOf(loop);
  const moves = movesFrom(guess.state, point).map((move, i) => ROUGH.log2Abs(move) - ranges[i]);
  const i = moves.indexOf(Math.max(...moves));
  const keepsPeriod = Q.log2Abs(Q.sub(loop.period, period)) <= Q.log2Abs(loop.period) + FAR;
  const change = (name: string, from: Q.Exact, to: Q.Exact): string =>
    `${name} has moved from ${formatDecimal(from, 4)} to ${formatDecimal(to, 4)}`;
  // What is left of a zero in a rough orbit is rounding.
  const found = ROUGH.log2Abs(point[i]) < ranges[i] - ROUGH.bits / 2 ? Q.ZERO : ROUGH.toExact(point[i]);
  const changes = [
    ...(moves[i] > FAR ? [change(model.variables[i], ROUGH.toExact(guess.state[i]), found)] : []),
    ...(keepsPeriod ? [] : [change('the period', period, loop.period)]),
  ];
  const message = `the orbit is far from the guess, and may not be the one that was meant: ${changes.join(', and ')}.`;
  return { point, keepsPeriod, notes: changes.length > 0 ? [{ code: 'far-from-guess', message }] : [] };
}

export function isFar({ notes }: Approach): boolean {
  return notes.length > 0;
}

/** A period is seldom guessed as closely as a point, so it counts only where it is far off. */
export function isNearer(a: Approach, b: Approach, guess: State, scales: readonly number[]): boolean {
  const distance = ({ point }: Approach): number => meanSize(ROUGH, movesFrom(guess, point), scales);
  if (a.keepsPeriod !== b.keepsPeriod && isFar(a) !== isFar(b)) return isFar(b);
  return distance(a) < distance(b) - SAME_DISTANCE;
}
