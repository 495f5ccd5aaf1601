/** What `periodic` returns. */
import type { RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import type { Complex } from '../arithmetic/complex.js';
import { roundDecimal, scaledToExact } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import type { Interval } from '../arithmetic/interval/interval.js';
import { outward } from '../enclosure/run/result.js';
import { constantValues } from '../model/constant.js';
import { mergeNotes, type Note } from '../support/notes.js';
import { byName } from '../support/records.js';
import { ROUGH } from './problem.js';
import type { OrbitProof } from './prove.js';
import type { Refined } from './refine.js';

export interface PeriodicOrbit<T = number, Value = T> {
  readonly kind: 'autonomous' | 'conservative' | 'forced';
  /** The least period. For a forced orbit, the least that is a multiple of 2π/a for each wave of `a t + b`. */
  readonly period: Value;
  /** The orbit's point on the section; for a forced orbit, at the start time. */
  readonly state: Record<string, Value>;
  /** The section that was given, or the one that was chosen. */
  readonly section?: string;
  /** The invariants that pick the orbit from its family. */
  readonly levels: Record<string, Value>;
  /** `monodromy.x.y` is the derivative of x after one period with respect to the start value of y. */
  readonly monodromy: Record<string, Record<string, Value>>;
  /** The eigenvalues of the monodromy matrix, by falling modulus. They are never part of a proof. */
  readonly multipliers: Complex<T>[];
  /** `covers` is how many times the guessed period went round the orbit, and `digits` the working precision. */
  readonly stats: {
    readonly iterations: number;
    readonly segments: number;
    readonly covers: number;
    readonly digits: number;
  };
  readonly notes: Note[];
}

export interface ProvedOrbit<T = number> extends PeriodicOrbit<T, Interval<T>> {
  /** What was proved, in a sentence. */
  readonly theorem: string;
}

/** Without the digits that are under its error. */
function trusted<T>(A: RealArithmetic<T>, value: BigFloat, log2Error: number): T {
  const x = ROUGH.toExact(value);
  const digits = Math.floor((Q.log2Abs(x) - log2Error) * Math.log10(2));
  return !(digits >= 1) ? A.zero : A.fromExact(digits > A.digits + 1 ? x : scaledToExact(roundDecimal(x, digits)));
}

export function orbitOf<T>(A: RealArithmetic<T>, refined: Refined): PeriodicOrbit<T> {
  const { shooting, loop, log2Error, iterations, covers, digits } = refined;
  const { problem, scales, section } = shooting;
  const { model, levels, params } = problem;
  const { variables } = model;
  const rows = refined.monodromy.map((row) => row.map(({ value, log2Error }) => trusted(A, value, log2Error)));
  return {
    kind: problem.forcing ? 'forced' : levels.length > 0 ? 'conservative' : 'autonomous',
    period: A.fromExact(loop.period),
    state: byName(
      variables,
      loop.nodes[0].map((x, i) => trusted(A, x, log2Error + scales[i])),
    ),
    ...(section && { section: section.text }),
    levels: byName(
      levels.map(({ name }) => name),
      constantValues(
        levels.map(({ value }) => value),
        params,
        A,
      ),
    ),
    monodromy: byName(
      variables,
      rows.map((row) => byName(variables, row)),
    ),
    multipliers: refined.multipliers.map(({ value, log2Error }) => ({
      re: trusted(A, value.re, log2Error),
      im: trusted(A, value.im, log2Error),
    })),
    stats: { iterations, segments: loop.nodes.length, covers, digits },
    notes: mergeNotes(problem.notes, refined.notes),
  };
}

function theoremOf({ shooting: { problem, section } }: Refined): string {
  const { forcing, levels } = problem;
  if (forcing?.cycles)
    return (
      'Exactly one solution that is in this box at the start time has this period, which is ' +
      (forcing.cycles === 1
        ? 'a period of the forcing'
        : `${forcing.cycles} times a period of the forcing and no lesser multiple of that one`) +
      '; it is not an equilibrium.'
    );
  if (forcing)
    return (
      'Exactly one solution that is in this box at the start time is at the same point one period later, and it is not ' +
      'an equilibrium; it is periodic if the equations have this period, which was not proved.'
    );
  const held = levels.length > 0 ? ` on this level of ${levels.map(({ name }) => name).join(' and ')}` : '';
  return (
    `Exactly one periodic orbit${held} crosses the section ${section?.text} in this box with a period in this interval; ` +
    'it is not an equilibrium, and that is its least period.'
  );
}

export function provedOrbitOf<T>(A: RealArithmetic<T>, refined: Refined, proof: OrbitProof): ProvedOrbit<T> {
  const orbit = orbitOf(A, refined);
  const box = (like: object, all: OrbitProof['state']): Record<string, Interval<T>> =>
    byName(
      Object.keys(like),
      all.map((bounds) => outward(A, bounds)),
    );
  return {
    ...orbit,
    period: outward(A, proof.period),
    state: box(orbit.state, proof.state),
    levels: box(orbit.levels, proof.levels),
    monodromy: byName(
      Object.keys(orbit.state),
      proof.monodromy.map((row) => box(orbit.state, row)),
    ),
    theorem: theoremOf(refined),
  };
}
