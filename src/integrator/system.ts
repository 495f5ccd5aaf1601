import * as Q from '../arithmetic/exact.js';
import { exponentParams, lower } from '../jet/lower/index.js';
import { Recurrences } from '../jet/recurrences.js';
import type { Tape } from '../jet/tape.js';
import { exactValue } from '../model/constant.js';
import { number, param, rewrite, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { cached } from '../support/cached.js';
import type { Constants } from './constants.js';

/** What a stepper integrates: `variables[i]' = rates[i]`. */
export interface System {
  readonly variables: readonly string[];
  readonly rates: readonly Expression[];
  /** Wanted as series along each step. */
  readonly outputs: readonly Expression[];
  /** Wanted at the ends of steps. */
  readonly values: readonly Expression[];
}

/** Tapes that are kept for one system, which has one for each value of the parameters in its exponents. */
const KEPT = 16;
const compiled = new WeakMap<System, { exponents: string[]; tapes: Map<string, Tape> }>();

const systems = new WeakMap<Model, System>();

/** A model's equations, with its events as outputs and its invariants as values. */
export function systemOf(model: Model): System {
  let system = systems.get(model);
  if (!system) {
    const [outputs, values] = [model.events, model.invariants].map((list) => list.map(({ expression }) => expression));
    systems.set(model, (system = { variables: model.variables, rates: model.rates, outputs, values }));
  }
  return system;
}

export function rootsOf({ rates, outputs, values }: System): Expression[] {
  return [...rates, ...outputs, ...values];
}

/** The system with other expressions, given in the order of `rootsOf`. */
export function withRoots({ variables, rates, outputs }: System, roots: readonly Expression[]): System {
  const firstValue = rates.length + outputs.length;
  return {
    variables,
    rates: roots.slice(0, rates.length),
    outputs: roots.slice(rates.length, firstValue),
    values: roots.slice(firstValue),
  };
}

/** The tape of a system. It is lowered once, unless a parameter in an exponent changes. */
export function tapeOf(system: System, params: ReadonlyMap<string, Expression>): Tape {
  let entry = compiled.get(system);
  if (!entry) compiled.set(system, (entry = { exponents: exponentParams(rootsOf(system)), tapes: new Map() }));
  const known = new Map<string, Q.Exact>();
  for (const name of entry.exponents) {
    const value = params.has(name) ? exactValue(param(name), params) : undefined;
    if (value) known.set(name, Q.reduce(value));
  }
  const key = entry.exponents.map((name) => `${known.get(name)?.num}/${known.get(name)?.den}`).join();
  let tape = entry.tapes.get(key);
  if (!tape) {
    const substitute = (node: Expression): Expression | undefined => {
      const value = node.op === 'param' ? known.get(node.name) : undefined;
      return value && number(value, node.place);
    };
    tape = lower(known.size === 0 ? system : withRoots(system, rewrite(rootsOf(system), substitute)));
    if (entry.tapes.size >= KEPT) entry.tapes.clear();
    entry.tapes.set(key, tape);
  }
  return tape;
}

/** A smooth system's recurrences in the arithmetic of its constants. */
export function recurrencesOf<T>(system: System, constants: Constants<T>): Recurrences<T> {
  const recurrences = new Recurrences(tapeOf(system, constants.params), constants.arithmetic);
  recurrences.scalars = constants.values(recurrences.tape.scalars);
  return recurrences;
}

const bare = new WeakMap<System, System>();

/** For a method that leaves the functions of events to whoever watches its steps. */
export function withoutOutputs(system: System): System {
  return system.outputs.length === 0 ? system : cached(bare, system, () => ({ ...system, outputs: [] }));
}
