import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Branches } from '../../integrator/events/branches.js';
import type { Givens } from '../../integrator/givens.js';
import { systemOf } from '../../integrator/system.js';
import { ONE } from '../../model/algebra.js';
import { directionalDerivative } from '../../model/differentiate.js';
import { paramsIn, shapeNumbering } from '../../model/graph.js';
import { KINDS, refuseKinds } from '../../model/kinds.js';
import type { Model } from '../../model/model.js';
import { InputError, ModelError } from '../../support/errors.js';

/** Refuses what a run in intervals cannot hold the truth of. */
export function refuseUnproved(
  { name }: Arithmetic<unknown>,
  model: Model,
  givens: Givens<unknown>,
  { method, sensitivity }: { readonly method?: string; readonly sensitivity?: unknown },
): void {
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
