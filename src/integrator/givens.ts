/** What a caller and a model together say of the start: still exact, and still with ranges and guesses. */
import { encloses, isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import { readComplex } from '../model/complex-constant.js';
import { constantBounds, constantOf, constantValues, exactValue, givenOf } from '../model/constant.js';
import { withDerivedStarts } from '../model/derived-starts.js';
import { number, type Expression } from '../model/expression.js';
import type { Given, Model } from '../model/model.js';
import { InputError, ModelError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { startByNode } from './grid-start.js';

/** A number, a range `[lo, hi]`, or a value of the arithmetic. */
export type Value<T = never> = Numeric | readonly [Numeric, Numeric] | T;

export interface StartOptions<T = never> {
  /** Start values by variable, in place of the model's. A field on a grid takes an array of a value for each node. */
  readonly initial?: Readonly<Record<string, Value<T> | readonly Value<T>[]>>;
  /** Parameters, in place of the model's. */
  readonly params?: Readonly<Record<string, Value<T>>>;
  /** The time of the start values, in place of the model's. */
  readonly from?: Numeric;
}

export const START_OPTIONS = ['initial', 'params', 'from'] as const;

export interface Givens<T = never> {
  readonly start: Expression;
  readonly initial: ReadonlyMap<string, Given>;
  readonly params: ReadonlyMap<string, Given>;
  /** Start values and parameters that no real number stands for, such as polynomials. They come before the others. */
  readonly held: ReadonlyMap<string, T>;
  /** Whether the arithmetic holds the whole of each range. */
  readonly enclosed?: boolean;
}

/** Irrational times and tolerances are kept to this many more bits than the state. */
const GUARD_BITS = 96;

const NO_PARAMS: ReadonlyMap<string, Expression> = new Map();

/**
 * A constant's value: exact if it is rational, and otherwise far more precise than the arithmetic.
 * For an arithmetic that encloses, it then has a doubt.
 */
export function approximate(
  expression: Expression,
  params: ReadonlyMap<string, Expression>,
  arithmetic: { bits: number },
): Q.Exact {
  const { bits } = arithmetic;
  const exact = exactValue(expression, params);
  if (exact) return exact;
  if (bits === Infinity)
    throw new InputError(
      'irrational',
      'an irrational time has no place in rational(). Give it digits.',
      expression.place,
    );
  const [low, high] = constantBounds(expression, params, Math.ceil(bits) + GUARD_BITS);
  const value = Q.sign(low) * Q.sign(high) <= 0 ? Q.ZERO : low;
  return encloses(arithmetic) ? { ...value, doubt: Q.sub(high, low) } : value;
}

function hasDoubt(value: unknown): value is Q.Exact {
  return value instanceof Object && 'doubt' in value && 'num' in value && 'den' in value;
}

/** A time, a step or a tolerance of a caller's, or one that `approximate` has given with its doubt. */
export function readExact<T>(value: unknown, label: string, arithmetic: Arithmetic<T> | { bits: number }): Q.Exact {
  if (hasDoubt(value)) return value;
  if (!isNumeric(value) && 'isValue' in arithmetic && isReal(arithmetic) && arithmetic.isValue(value))
    return arithmetic.toExact(value);
  return approximate(constantOf(value as Numeric, label), NO_PARAMS, arithmetic);
}

/** The entries of an option that maps names to values, whose names must be among the known ones. */
export function entriesOf(option: unknown, label: string, what: string, known: readonly string[]): [string, unknown][] {
  if (option === undefined) return [];
  if (typeof option !== 'object' || option === null || Array.isArray(option))
    throw new InputError('invalid-option', `${label} must be an object of values by name, such as { x: 1 }.`);
  const entries: [string, unknown][] = option instanceof Map ? [...option] : Object.entries(option);
  const names = new Set(known);
  for (const [name] of entries)
    if (!names.has(name))
      throw new InputError('unknown-name', `${label}: the model has no ${what} "${name}".${didYouMean(name, known)}`);
  return entries;
}

/** Values of variables or parameters by name, each rounded to the arithmetic. */
export function readValues<T>(
  option: unknown,
  label: string,
  known: readonly string[],
  A: Arithmetic<T>,
): Map<string, T> {
  const read = (name: string, value: unknown): T =>
    !isNumeric(value) && A.isValue(value)
      ? value
      : constantValues([constantOf(value as Numeric, `the value of ${name}`)], NO_PARAMS, A)[0];
  return new Map(
    entriesOf(option, label, 'variable or parameter', known).map(([name, value]) => [
      name,
      read(name, readComplex(value, `the value of ${name}`, A)),
    ]),
  );
}

export function readGivens<T = never>(model: Model, options: StartOptions<T>, arithmetic?: Arithmetic<T>): Givens<T> {
  const held = new Map<string, T>();
  const merge = (own: ReadonlyMap<string, Given>, entries: [string, unknown][], what: string): typeof own => {
    if (entries.length === 0) return own;
    const merged = new Map(own);
    for (const [name, written] of entries) {
      const value = readComplex(written, `${what} ${name}`, arithmetic);
      let given: Given = { value: number(Q.ZERO) };
      if (isNumeric(value) || !arithmetic?.isValue(value)) given = givenOf(value as Numeric, `${what} ${name}`);
      else if (isReal(arithmetic)) given = { value: number(arithmetic.toExact(value)) };
      else held.set(name, value);
      // A new value for a guess is a new guess.
      merged.set(name, own.get(name)?.guess ? { ...given, guess: true } : given);
    }
    return merged;
  };
  const variables = [...model.variables, ...model.unknowns];
  const initial = merge(
    model.initial,
    entriesOf(startByNode(model, options.initial), 'initial', 'variable', variables),
    'the start value of',
  );
  const params = merge(
    model.params,
    entriesOf(options.params, 'params', 'parameter', [...model.params.keys()]),
    'the parameter',
  );
  const start = options.from === undefined ? model.start : constantOf(options.from, 'the start time');
  return {
    ...withDerivedStarts(model, { start, initial, params, held }),
    enclosed: arithmetic && encloses(arithmetic),
  };
}

/** The start value of each variable, all of which must have one. */
export function startValues(model: Model, { initial }: Givens<unknown>): Given[] {
  const missing = model.variables.filter((name) => !initial.has(name));
  if (missing.length === 0) return model.variables.map((name) => initial.get(name) as Given);
  const [first] = missing;
  const names =
    missing.length > 6 ? `${missing.slice(0, 5).join(', ')} and ${missing.length - 5} more` : missing.join(', ');
  const field = model.grid?.fields.find(({ entries }) => entries.includes(first));
  const written = field ? `${field.name}(${model.grid?.axes.map(({ name }) => name).join(', ')}, 0)` : `${first}(0)`;
  throw new ModelError(
    'missing-start',
    `${names} ${missing.length > 1 ? 'have' : 'has'} no start value. ` +
      `Write ${written} = ... in the model, or give it by --set or the option initial.`,
    model.places?.get(first),
  );
}

/** Whether a start value is only a guess, or is missing, so that a solver may choose it. */
export function isSought({ initial }: Givens<unknown>, name: string): boolean {
  const given = initial.get(name);
  return !given || given.guess === true;
}

/** The middle of each parameter. */
export function paramValues({ params }: Givens<unknown>): Map<string, Expression> {
  return new Map([...params].map(([name, { value }]) => [name, value]));
}
