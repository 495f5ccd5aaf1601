/** In intervals a slope that may be zero shows no equilibrium: the true one lies near, and moves with the parameters. */
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { MAX_DIGITS } from '../arithmetic/domain.js';
import * as Q from '../arithmetic/exact.js';
import { interval, type Interval, type IntervalArithmetic } from '../arithmetic/interval/interval.js';
import { point } from '../arithmetic/interval/ranges.js';
import { KRAWCZYK, testZero, type IntervalMap } from '../arithmetic/interval/zeros.js';
import { solveLinear } from '../arithmetic/matrix.js';
import { sizeOf } from '../integrator/sizes.js';
import type { Given } from '../model/model.js';
import { ifDefined, InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { givenIn, valueOfGiven } from './coefficients.js';
import type { Centre } from './expand.js';
import type { Polynomial } from './polynomial.js';

/** So that the box is narrower than a rounding, even where the Hessian is ill-conditioned. */
const GUARD_DIGITS = 30;
/** The boxes that are tried hold the point and a Newton step from it, and reach beyond by these parts of that step. */
const REACHES = [0.01, 0.125, 0.25, 0.5, 1, 2];
/** They are also wider by this many bits more than a rounding. */
const ROOM_BITS = 4;

type Side = Interval<BigFloat>;
type Box = readonly Side[];

/**
 * A box that holds, for every value of the parameters, the only equilibrium near the point.
 * `gradient` expands the Hamiltonian's derivatives by the `variables` about a point.
 */
export function encloseEquilibrium(
  centre: Centre,
  variables: readonly string[],
  digits: number,
  gradient: (I: IntervalArithmetic<BigFloat>, at: Centre) => readonly Polynomial<Side>[],
): { centre: Centre; notes: Note[] } {
  const I = interval(bigfloat(Math.min((digits < Infinity ? digits : 0) + GUARD_DIGITS, MAX_DIGITS)));
  const movedTo = (box: Box): Centre =>
    centre.movedTo(new Map(variables.map((name, i) => [name, givenIn(I, box[i], name)])));
  const map: IntervalMap<BigFloat> = {
    value: (box) => gradient(I, movedTo(box)).map(({ constant }) => constant),
    jacobian: (box) =>
      gradient(I, movedTo(box)).map((slope) => variables.map((name) => slope.derivative(name).constant)),
  };
  const given = variables.map((name) => valueOfGiven(I, centre.about.get(name) as Given));
  const found = zeroNear(I, map, given);
  if (!found)
    throw new InputError(
      'not-equilibrium',
      'intervals cannot prove that one equilibrium stays near the point. Use narrower ranges, or shift the variables ' +
        'so that it is the origin for all values of the parameters.',
    );
  const hasRanges = [...centre.about.values(), ...centre.params.values()].some(({ range }) => range);
  const where = variables.map((name, i) => `${name} = [${I.formatEnds(found[i], 6).join(', ')}]`).join(', ');
  const message = `over the ranges, the equilibrium lies within ${where}. The variables are displacements from wherever it is.`;
  return { centre: movedTo(found), notes: hasRanges ? [{ code: 'equilibrium-enclosed', message }] : [] };
}

/** Krawczyk's test on growing boxes that hold the given one. */
function zeroNear(I: IntervalArithmetic<BigFloat>, map: IntervalMap<BigFloat>, given: Box): Box | undefined {
  const middles = map.jacobian(given).map((row) => row.map((entry) => point(I.midpoint(entry))));
  const steps = ifDefined(() => solveLinear(I, middles, map.value(given)));
  if (!steps) return undefined;
  const size = sizeOf(I, [...steps, ...given]);
  if (size === -Infinity) return given;
  // The test needs room on every side, also of a variable that does not move.
  const room = Q.fromLog2(size + ROOM_BITS - I.bits);
  for (const reach of REACHES) {
    const box = given.map((side, i) => {
      const slack = I.add(I.mul(steps[i], I.from(-reach, reach)), I.between(Q.neg(room), room));
      return I.add(I.hull(side, I.sub(side, steps[i])), slack);
    });
    const test = ifDefined(() => testZero(I, KRAWCZYK, map, box));
    if (test?.verdict === 'unique') return test.box;
  }
  return undefined;
}
