import type { EnclosingArithmetic } from '../../arithmetic/arithmetic.js';
import { Branches } from '../../integrator/events/branches.js';
import type { Givens } from '../../integrator/givens.js';
import { constantsOf } from '../../integrator/problem.js';
import { readDirections } from '../../integrator/sensitivity.js';
import { systemOf } from '../../integrator/system.js';
import { ONE } from '../../model/algebra.js';
import { breaksIn, mayBreak, noProvedSensitivity } from '../../model/breaks.js';
import { handleOf } from '../../model/derived-starts.js';
import { directionalDerivative } from '../../model/differentiate.js';
import type { Expression } from '../../model/expression.js';
import { paramsIn, shapeNumbering, usesOf, VARYING } from '../../model/graph.js';
import { KINDS, refuseKinds } from '../../model/kinds.js';
import type { Given, Model } from '../../model/model.js';
import { cached } from '../../support/cached.js';
import { InputError, ModelError } from '../../support/errors.js';

/** Refuses what a run in intervals cannot hold the truth of. */
export function refuseUnproved<T>(
  A: EnclosingArithmetic<T>,
  model: Model,
  givens: Givens<T>,
  { method, sensitivity }: { readonly method?: string; readonly sensitivity?: unknown },
): void {
  const { name } = A;
  refuseKinds(model, `a run in ${name}`, KINDS, 'A real arithmetic takes it, without proof.');
  if (method === 'implicit')
    throw new InputError(
      'invalid-option',
      `the implicit method has no proved remainder, so it cannot work in ${name}.`,
    );
  const [surface] = [...model.events, ...Branches.of(systemOf(model)).switches];
  if (surface)
    throw new ModelError(
      'not-supported',
      `events and switches have no single time in ${name}. Use enclose.`,
      surface.place,
    );
  if (!sensitivity) return;
  if (paramsIn([givens.start]).length > 0)
    throw new ModelError(
      'not-supported',
      `for a sensitivity in ${name}, the start time cannot use a parameter.`,
      givens.start.place,
    );
  refuseBreaks(A, model, givens, readDirections(model, sensitivity));
  // The variational equations differentiate the middle of a range, which moves as the whole does if the width is fixed.
  const shapeOf = shapeNumbering();
  for (const [subject, { range = [] }] of [...givens.initial, ...givens.params]) {
    const stretches = (by: string): boolean => {
      const [lo, hi] = directionalDerivative(range, (leaf) =>
        leaf.op === 'param' && leaf.name === by ? ONE : undefined,
      );
      return shapeOf(lo) !== shapeOf(hi);
    };
    if (paramsIn(range).some(stretches))
      throw new ModelError(
        'not-supported',
        `the width of the range of ${subject} depends on a parameter, so its sensitivity needs enclose.`,
        range[0]?.place,
      );
  }
}

function refuseBreaks<T>(A: EnclosingArithmetic<T>, model: Model, givens: Givens<T>, directions: string[]): void {
  const handles = new Set(directions.map((direction) => handleOf(givens, direction)));
  const partsOf = ({ value, range }: Given): Expression[] => [value, ...(range ?? [])];
  const moving = new Map<string, boolean>();
  const moves = (name: string): boolean => {
    const given = givens.params.get(name);
    return cached(moving, name, () => handles.has(name) || (!!given && paramsIn(partsOf(given)).some(moves)));
  };
  const roots = [...model.rates, ...[...givens.initial.values(), ...givens.params.values()].flatMap(partsOf)];
  const constants = constantsOf(givens, A);
  const found = breaksIn(roots, (leaf) => leaf.op === 'param' && moves(leaf.name))
    // Each step sees to those that depend on the state or the time.
    .filter(({ node }) => !(usesOf(node) & VARYING))
    .find((one) => mayBreak(A, one, (part) => constants.values([part])[0]));
  if (found) throw noProvedSensitivity(found.node);
}
