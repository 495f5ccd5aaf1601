/** What makes a model more than an initial value problem. */
import { ModelError } from '../support/errors.js';
import type { Place } from '../support/place.js';
import { boundaryConditions } from './derived-starts.js';
import { findUse, USES } from './graph.js';
import type { Model } from './model.js';
import { runningExpressionsOf } from './parts.js';

/** As messages name them. */
export const KINDS = ['boundary conditions', 'constraints', 'delays'] as const;
export type Kind = (typeof KINDS)[number];

const known = new WeakMap<Model, ReadonlyMap<Kind, Place | undefined>>();

/** The kinds that a model has, each with the place where it first shows. */
export function kindsOf(model: Model): ReadonlyMap<Kind, Place | undefined> {
  const found = known.get(model);
  if (found) return found;
  const conditions = boundaryConditions(model);
  const { constraints, unknowns, places } = model;
  const kinds = new Map<Kind, Place | undefined>();
  if (conditions.length > 0) kinds.set('boundary conditions', conditions[0].place);
  if (constraints.length + unknowns.length > 0)
    kinds.set('constraints', constraints[0]?.place ?? places?.get(unknowns[0]));
  const delayed = runningExpressionsOf(model)
    .map((expression) => findUse(expression, USES.at))
    .find(Boolean);
  if (delayed) kinds.set('delays', delayed.place);
  known.set(model, kinds);
  return kinds;
}

/** Refuses a model of any of these kinds. `subject` is what cannot take it, such as `jet`. */
export function refuseKinds(model: Model, subject: string, kinds: readonly Kind[] = KINDS, advice = ''): void {
  for (const [kind, place] of kindsOf(model))
    if (kinds.includes(kind))
      throw new ModelError('not-supported', `${subject} cannot take a model with ${kind}. ${advice}`.trim(), place);
}
