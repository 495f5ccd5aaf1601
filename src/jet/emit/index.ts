import { exactValuer } from '../../model/constant.js';
import { isStartParam } from '../../model/derived-starts.js';
import { foldThroughParams } from '../../model/exact-value.js';
import { number, param, postOrder, rewrite, type Expression } from '../../model/expression.js';
import { usesOf, VARYING } from '../../model/graph.js';
import type { Model } from '../../model/model.js';
import { ModelError } from '../../support/errors.js';
import type { Place } from '../../support/place.js';
import { exponentParams, lower } from '../lower/index.js';
import type { Slot } from '../tape.js';
import { watchList, type Role } from '../watch.js';
import { defaultsOf, writeConstants } from './constants.js';
import { writeEquations } from './equations.js';
import { HELPERS } from './helpers.js';
import { HEADER, STEPPER } from './stepper.js';
import { array, quote } from './text.js';

const PIECEWISE: readonly string[] = ['abs', 'sign', 'min', 'max', 'if'];

function unsupported(what: string, place?: Place): ModelError {
  const reason = `a stand-alone stepper cannot handle ${what}. It takes smooth initial value problems; use solve for this one.`;
  return new ModelError('not-supported', reason, place);
}

function checkSupported(model: Model, roots: readonly Expression[]): void {
  const [event] = model.events;
  if (event) throw unsupported(`events, such as "${event.name}"`, event.place);
  if (model.unknowns.length + model.constraints.length > 0)
    throw unsupported('constraints', model.constraints[0]?.place);
  if (model.conditions.length > 0) throw unsupported('boundary conditions', model.conditions[0].place);
  for (const node of postOrder(roots)) {
    if (node.op === 'at') throw unsupported('delays', node.place);
    if (PIECEWISE.includes(node.op) && usesOf(node) & VARYING)
      throw unsupported(`the piecewise function ${node.op}`, node.place);
  }
}

/**
 * Puts in the rational values of parameters that stand in exponents, since a whole power is a product and so has a
 * wider domain than any other. `fixed` has those parameters and all that they are made of.
 */
function fixExponents(model: Model, roots: readonly Expression[]): { roots: Expression[]; fixed: Set<string> } {
  const defaults = defaultsOf(model);
  const exactOf = exactValuer(defaults);
  const fixed = new Set<string>();
  const fix = foldThroughParams<true>(defaults, new Map(), (node) => {
    if (node.op === 'param') fixed.add(node.name);
    return true;
  });
  const values = new Map<string, Expression>();
  for (const name of exponentParams(roots)) {
    const value = exactOf(param(name));
    if (value && fix(param(name))) values.set(name, number(value));
  }
  return { roots: rewrite(roots, (node) => (node.op === 'param' ? values.get(node.name) : undefined)), fixed };
}

/** The source of an ES module with no dependencies that steps a model in float64. Names appear only in string literals. */
export function emitStepper(model: Model, { tolerance = Number.EPSILON }: { tolerance?: number } = {}): string {
  const { variables, invariants } = model;
  const written = [...model.rates, ...invariants.map(({ expression }) => expression)];
  checkSupported(model, written);
  const { roots, fixed } = fixExponents(model, written);
  const tape = lower({ variables, rates: roots.slice(0, variables.length), values: roots.slice(variables.length) });

  const watched = watchList(tape);
  const slots = (list: readonly Slot[]): string => array(list.map(String), '  ');
  const withRole = (wanted: Role): string =>
    slots(watched.flatMap(({ slot, role }) => (role === wanted ? [slot] : [])));
  const names = (list: readonly string[]): string => array(list.map(quote), '  ');
  const tables = [
    `export const variables = ${names(variables)};`,
    ...(fixed.size > 0 ? [`// Parameters in exponents are fixed: ${[...fixed].map(quote).join(', ')}.`] : []),
    `export const parameters = ${names([...model.params.keys()].filter((name) => !fixed.has(name) && !isStartParam(name)))};`,
    `export const invariants = ${names(invariants.map(({ name }) => name))};`,
    '',
    `const TOLERANCE = ${tolerance};`,
    '/** Each variable and each intermediate result has a slot. Those from SERIES on serve only the invariants. */',
    `const SLOTS = ${tape.states + tape.operations.length};`,
    `const SERIES = ${tape.states + tape.seriesCount};`,
    `const RATES = ${slots(tape.rates)};`,
    `const INVARIANTS = ${slots(tape.values)};`,
    '/** Slots that can be singular, and those that are arguments of exponentials. */',
    `const CONVERGENT = ${withRole('convergent')};`,
    `const EXPONENTS = ${withRole('exponent')};`,
  ];

  const functions = [writeConstants(model, tape), ...writeEquations(tape, variables)];
  const helpers = Object.keys(HELPERS).filter((name) => functions.some((source) => source.includes(`${name}(`)));
  return `${[HEADER, tables.join('\n'), ...functions, ...helpers.map((name) => HELPERS[name]), STEPPER].join('\n\n')}\n`;
}
