import type { Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import { InputError } from '../support/errors.js';
import { checkChoice, checkWholeNumber } from '../support/options.js';
import { entriesOf, readExact } from './givens.js';

/** What a user's own control sees before a step. */
export interface StepJet<T> {
  readonly t: T;
  readonly order: number;
  /** The radius of convergence by the root test. */
  readonly radius: number;
  /** Each variable's Taylor coefficients. High orders may have only a dozen digits, as they add no more to a step. */
  readonly coefficients: Readonly<Record<string, readonly T[]>>;
}

/** Gives the length of the next step. */
export type StepFunction<T> = (jet: StepJet<T>) => Numeric | T;

export const CONTROLS = ['default', 'jorba-zou', 'chang-corliss'] as const;
export type ControlName = (typeof CONTROLS)[number];

export interface ControlOptions<T> {
  /** The relative error of a step, for all variables or by name. By default, the arithmetic's own precision. */
  readonly tolerance?: Numeric | Readonly<Record<string, Numeric>>;
  /** An error that is accepted however small the variable, for all or by name. By default, none. */
  readonly absoluteTolerance?: Numeric | Readonly<Record<string, Numeric>>;
  readonly control?: ControlName | StepFunction<T>;
  /** A fixed step. The order then varies, unless it is fixed too. */
  readonly step?: Numeric;
  /** A fixed order. */
  readonly order?: number;
  readonly maxStep?: Numeric;
  /** A run that needs a shorter step stops as singular. By default, a tiny part of its longest step. */
  readonly minStep?: Numeric;
  /** The budget of steps; Infinity for none. */
  readonly maxSteps?: number;
}

// prettier-ignore
export const CONTROL_OPTIONS = [
  'tolerance', 'absoluteTolerance', 'control', 'step', 'order', 'maxStep', 'minStep', 'maxSteps',
] as const;

/** Base-2 logarithms, by variable. */
export interface Tolerances {
  readonly relative: Float64Array;
  readonly absolute: Float64Array;
  /** The least of the relative ones; -Infinity if steps are to be exact. */
  readonly least: number;
  /** The relative one of the system's outputs. Without it their series need not converge over a step, as those of events need not. */
  readonly outputs?: number;
  /** The arithmetic's precision. */
  readonly bits: number;
}

export interface Settings<T> {
  readonly arithmetic: Arithmetic<T>;
  readonly tolerances: Tolerances;
  /** Whether the caller gave an absolute tolerance. */
  readonly hasAbsolute: boolean;
  readonly control: ControlName | StepFunction<T>;
  readonly step?: Q.Exact;
  readonly order?: number;
  readonly maxStep?: Q.Exact;
  readonly minStep?: Q.Exact;
  readonly maxSteps: number;
}

export const DEFAULT_MAX_STEPS = 10_000_000;
export const MAX_ORDER = 20_000;
/** A tolerance may be this many bits under the arithmetic's precision, to keep truncation's bias out of long runs. */
const BELOW_PRECISION = 27;

export function readPositive(value: unknown, label: string, arithmetic: { bits: number }): Q.Exact {
  const exact = readExact(value, label, arithmetic);
  if (Q.sign(exact) <= 0) throw new InputError('invalid-option', `${label} must be positive, not ${String(value)}.`);
  return exact;
}

function byVariable(
  option: unknown,
  label: string,
  variables: readonly string[],
  otherwise: number,
  read: (value: unknown, label: string) => number,
): Float64Array {
  const logs = new Float64Array(variables.length);
  if (option === undefined) return logs.fill(otherwise);
  if (isNumeric(option) || typeof option !== 'object') return logs.fill(read(option, `the ${label}`));
  const named = new Map(entriesOf(option, label, 'variable', variables));
  return logs.map((_, i) =>
    named.has(variables[i]) ? read(named.get(variables[i]), `the ${label} of ${variables[i]}`) : otherwise,
  );
}

function readTolerances<T>(options: ControlOptions<T>, variables: readonly string[], A: Arithmetic<T>): Tolerances {
  const relative = byVariable(options.tolerance, 'tolerance', variables, -A.bits, (value, label) => {
    const log = Q.log2Abs(readPositive(value, label, { bits: 0 }));
    if (log >= 0)
      throw new InputError('invalid-option', `${label} is relative and must be under 1, not ${String(value)}.`);
    if (log < -A.bits - BELOW_PRECISION)
      throw new InputError(
        'invalid-option',
        `${label}, ${String(value)}, is far under what ${A.name} can hold. Use ${Math.ceil(-log * Math.log10(2) - 1e-9)} digits.`,
      );
    return log;
  });
  // Under this, values have underflowed.
  const floor = 8 - A.maxExponent - A.bits;
  const absolute = byVariable(options.absoluteTolerance, 'absolute tolerance', variables, floor, (value, label) => {
    const exact = readExact(value, label, { bits: 0 });
    if (Q.sign(exact) < 0)
      throw new InputError('invalid-option', `${label} must not be negative, as ${String(value)} is.`);
    return Math.max(floor, Q.log2Abs(exact));
  });
  const least = relative.reduce((a, b) => Math.min(a, b), 0);
  // In exact numbers only its series can place the root of an event.
  return { relative, absolute, least, bits: A.bits, ...(A.bits === Infinity && { outputs: least }) };
}

export function readSettings<T>(
  options: ControlOptions<T>,
  variables: readonly string[],
  arithmetic: Arithmetic<T>,
): Settings<T> {
  const length = (name: 'step' | 'maxStep' | 'minStep', label: string): Q.Exact | undefined =>
    options[name] === undefined ? undefined : readPositive(options[name], label, arithmetic);
  const { control = 'default', maxSteps = DEFAULT_MAX_STEPS } = options;
  const settings: Settings<T> = {
    arithmetic,
    tolerances: readTolerances(options, variables, arithmetic),
    hasAbsolute: options.absoluteTolerance !== undefined,
    control: typeof control === 'function' ? control : checkChoice('the control', control, CONTROLS),
    step: length('step', 'the step'),
    order: options.order === undefined ? undefined : checkWholeNumber('the order', options.order, 1, MAX_ORDER),
    maxStep: length('maxStep', 'the longest step'),
    minStep: length('minStep', 'the shortest step'),
    maxSteps: maxSteps === Infinity ? maxSteps : checkWholeNumber('the budget of steps', maxSteps, 1),
  };
  if (settings.step && (control !== 'default' || settings.maxStep || settings.minStep))
    throw new InputError(
      'invalid-option',
      'a fixed step leaves nothing for a control or a limit on steps to do. Give one or the other.',
    );
  return settings;
}

/** The same settings for a system with further variables, each held to the least relative tolerance. */
export function widenSettings<T>(settings: Settings<T>, count: number): Settings<T> {
  const { arithmetic: A, tolerances } = settings;
  if (count === tolerances.relative.length) return settings;
  const widen = (logs: Float64Array, rest: number): Float64Array =>
    Float64Array.from({ length: count }, (_, i) => logs[i] ?? rest);
  const relative = widen(tolerances.relative, tolerances.least);
  return {
    ...settings,
    tolerances: { ...tolerances, relative, absolute: widen(tolerances.absolute, 8 - A.maxExponent - A.bits) },
  };
}
