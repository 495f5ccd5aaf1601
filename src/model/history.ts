import { startDefinitions } from './derived-starts.js';
import { totalDerivative } from './differentiate.js';
import type { Expression } from './expression.js';
import { checkUses } from './given.js';
import { USES, VARYING } from './graph.js';
import type { Model } from './model.js';
import { substituteTime } from './other-times.js';

export function checkHistory(past: Expression): Expression {
  return checkUses(past, VARYING & ~USES.time, 'a history must be a function of time alone', 'bad-history');
}

/** @internal The history of `x` gives that of a variable `x'` and the start value of each, unless they have their own. */
export function completeHistory(
  model: Pick<Model, 'variables' | 'start' | 'initial' | 'history' | 'conditions'>,
): Pick<Model, 'initial' | 'history'> {
  const variables = new Set(model.variables);
  const [history, initial] = [new Map(model.history), new Map(model.initial)];
  for (const [name, past] of history)
    if (variables.has(`${name}'`) && !history.has(`${name}'`))
      history.set(`${name}'`, totalDerivative([past], new Map())[0]);
  const derived = startDefinitions(model);
  const lacking = [...history].filter(([name]) => !initial.has(name) && !derived.has(name));
  const pasts = lacking.map(([, past]) => past);
  substituteTime(pasts, model.start).forEach((value, i) => initial.set(lacking[i][0], { value }));
  return { history, initial };
}
