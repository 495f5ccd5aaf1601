/**
 * Start values that are defined from others, as in `y(0) = 2*x(0)`. A model keeps them among its conditions. Where it has
 * no other condition they need no solver: each start value that another uses becomes a parameter of the run, so that
 * ranges, derivatives and new values reach the others as they do through any parameter.
 */
import { cached } from '../support/cached.js';
import { negation, sum } from './algebra.js';
import { foldThroughParams } from './exact-value.js';
import { param, postOrder, rewrite, type Expression } from './expression.js';
import { paramsIn, USES, usesOf } from './graph.js';
import type { Given, Model } from './model.js';
import { sameTimeTest } from './other-times.js';

interface Starts {
  readonly initial: ReadonlyMap<string, Given>;
  readonly params: ReadonlyMap<string, Given>;
}

const SUFFIX = '(0)';
const NONE: ReadonlyMap<string, Expression> = new Map();

/** The name of the parameter that stands for a variable's start value. No parameter of a model can have it. */
function startParam(variable: string): string {
  return variable + SUFFIX;
}

export function isStartParam(name: string): boolean {
  return name.endsWith(SUFFIX);
}

/** What moves a variable's start value and all that is defined from it: its start parameter if it has one, or else its name. */
export function handleOf({ initial }: Starts, name: string): string {
  const value = initial.get(name)?.value;
  return value?.op === 'param' && value.name === startParam(name) ? value.name : name;
}

/** The variables whose start values an expression uses. */
function sourcesOf(value: Expression): string[] {
  return paramsIn([value]).flatMap((name) => (isStartParam(name) ? [name.slice(0, -SUFFIX.length)] : []));
}

/** Whether some definitions wait on one another. Each is settled once the last that it uses is. */
function hasCycle(definitions: ReadonlyMap<string, Expression>): boolean {
  const waiting = new Map<string, Set<string>>();
  const users = new Map<string, string[]>();
  for (const [name, value] of definitions) {
    const sources = sourcesOf(value).filter((source) => definitions.has(source));
    waiting.set(name, new Set(sources));
    for (const source of sources) cached(users, source, () => []).push(name);
  }
  const settled = [...waiting].flatMap(([name, sources]) => (sources.size === 0 ? [name] : []));
  for (const name of settled)
    for (const user of users.get(name) ?? []) {
      const sources = waiting.get(user);
      if (sources?.delete(name) && sources.size === 0) settled.push(user);
    }
  return settled.length < definitions.size;
}

/** The conditions as definitions of start values, if each is one and no two go in a circle. Otherwise there are none. */
export function startDefinitions({
  conditions,
  initial,
  start,
}: Pick<Model, 'conditions' | 'initial' | 'start'>): ReadonlyMap<string, Expression> {
  const isStart = sameTimeTest(start);
  const isElsewhen = (node: Expression): boolean =>
    node.op === 'at-event' || (node.op === 'at' && !isStart(node.args[0]));
  if (postOrder(conditions).some(isElsewhen)) return NONE;
  const definitions = new Map<string, Expression>();
  for (const { op, args, place } of conditions) {
    const [left, ...rest] = args;
    if (op !== 'add' || left.op !== 'at' || initial.has(left.name) || definitions.has(left.name)) return NONE;
    const right = negation(sum(rest, place), place);
    if (!(usesOf(right) & USES.at)) return NONE;
    const [value] = rewrite([right], (node) =>
      node.op === 'at' ? param(startParam(node.name), node.place) : undefined,
    );
    definitions.set(left.name, value);
  }
  return hasCycle(definitions) ? NONE : definitions;
}

const known = new WeakMap<Model, ReadonlyMap<string, Expression>>();

/** The start values that a model defines from others, by variable. It has some only if it has no boundary condition. */
export function derivedStarts(model: Model): ReadonlyMap<string, Expression> {
  if (model.conditions.length === 0) return NONE;
  return cached(known, model, () => {
    const definitions = startDefinitions(model);
    // Constraints may move a start value that is not fixed, and what is defined from it would not follow.
    const mayMove = (name: string): boolean =>
      !definitions.has(name) && (model.initial.get(name)?.guess ?? !model.initial.has(name));
    return model.constraints.length > 0 && [...definitions.values()].flatMap(sourcesOf).some(mayMove)
      ? NONE
      : definitions;
  });
}

/** The conditions that a solver must meet. */
export function boundaryConditions(model: Model): readonly Expression[] {
  return derivedStarts(model).size > 0 ? [] : model.conditions;
}

/** The same model, with those start values as boundary conditions for a solver to meet. */
export function withStartsAsConditions(model: Model): Model {
  const copy = { ...model };
  known.set(copy, NONE);
  return copy;
}

/** Adds the start values that the model defines from others, unless they are given, and the parameters that they use. */
export function withDerivedStarts<Values extends Starts & { readonly held: ReadonlyMap<string, unknown> }>(
  model: Model,
  givens: Values,
): Values {
  const derived = [...derivedStarts(model)].filter(([name]) => !givens.initial.has(name));
  if (derived.length === 0) return givens;
  const [initial, params, held] = [new Map(givens.initial), new Map(givens.params), new Map(givens.held)];
  for (const [name, value] of derived) initial.set(name, { value });
  for (const name of new Set(derived.flatMap(([, value]) => sourcesOf(value)))) {
    const given = initial.get(name);
    if (!given) continue;
    params.set(startParam(name), given);
    initial.set(name, { value: param(startParam(name), given.value.place) });
    if (held.has(name)) held.set(startParam(name), held.get(name));
  }
  return { ...givens, initial, params, held };
}

/** With each start value as a constant of its own, for a search that takes them as a guess. A range gives its middle. */
export function withoutStartParams<Values extends Starts>(givens: Values): Values {
  const close = foldThroughParams<Expression>(
    new Map([...givens.params].flatMap(([name, { value }]) => (isStartParam(name) ? [[name, value]] : []))),
    new Map(),
    (node, args) => (node.op === 'param' ? (args[0] ?? node) : { ...node, args }),
  );
  const initial = new Map([...givens.initial].map(([name, given]) => [name, { ...given, value: close(given.value) }]));
  return { ...givens, initial, params: new Map([...givens.params].filter(([name]) => !isStartParam(name))) };
}
