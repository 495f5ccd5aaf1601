/** The formulas of this folder are worked with guard digits and rounded once, so cancellation in them costs nothing. */
import { encloses, isReal, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { constantOf, givenOf, givenValues } from '../model/constant.js';
import { InputError } from '../support/errors.js';

export interface InArithmetic<T> {
  /** The type and the precision of the result; float64 by default. */
  readonly arithmetic?: Arithmetic<T>;
}

export type Vector<T> = [T, T, T];

/** A position and a velocity, each with two components in the plane or three in space. */
export interface Motion<T = never> {
  readonly position: readonly (Numeric | T)[];
  readonly velocity: readonly (Numeric | T)[];
}

export interface State<T> {
  readonly position: Vector<T>;
  readonly velocity: Vector<T>;
}

/** A caller's arithmetic, and the one in which the work is done. */
export interface Workspace<T, U = unknown, Working extends Arithmetic<U> = Arithmetic<U>> {
  readonly W: Working;
  /** The precision of the result. */
  readonly bits: number;
  read(value: unknown, label: string): U;
  round(value: U): T;
}

export type RealWorkspace<T> = Workspace<T, BigFloat, RealArithmetic<BigFloat>>;

const GUARD_DIGITS = 24;

function constantIn<U>(W: Arithmetic<U>, value: unknown, label: string): U {
  if (value === undefined) throw new InputError('missing-option', `${label} is missing.`);
  const given = encloses(W) ? givenOf(value as Numeric, label) : { value: constantOf(value as Numeric, label) };
  return givenValues([given], new Map(), W)[0];
}

/** For formulas that compare numbers or iterate. */
export function realWorkspace<T>(options: InArithmetic<T>, what: string): RealWorkspace<T> {
  const A = arithmeticOf(options);
  if (!isReal(A) || A.digits === Infinity)
    throw new InputError('invalid-option', `${what} needs a real arithmetic that rounds, and ${A.name} is not one.`);
  const W = bigfloat(2 * Math.ceil(A.digits) + GUARD_DIGITS);
  return {
    W,
    bits: A.bits,
    read: (x, label) => (!isNumeric(x) && A.isValue(x) ? W.fromExact(A.toExact(x)) : constantIn(W, x, label)),
    round: (x) => A.fromExact(W.toExact(x)),
  };
}

/** For algebraic formulas, which also take exact rationals, intervals and complex numbers. */
export function workspace<T>(options: InArithmetic<T>): Workspace<T> {
  const A = arithmeticOf(options);
  if (isReal(A) && A.digits < Infinity) return realWorkspace(options, '');
  return {
    W: A,
    bits: A.bits,
    read: (x, label) => (!isNumeric(x) && A.isValue(x) ? x : constantIn(A, x, label)),
    round: (x) => x as T,
  };
}

export function checkComponents(vector: unknown, label: string): readonly unknown[] {
  if (Array.isArray(vector) && (vector.length === 2 || vector.length === 3)) return vector;
  throw new InputError('invalid-option', `${label} must be a list of two or three numbers.`);
}

export function readMotion<U>({ read }: Workspace<unknown, U>, motion: Motion<unknown>, of = ''): State<U> {
  const [position, velocity] = (['position', 'velocity'] as const).map((key) => {
    const label = `the ${key}${of}`;
    const [x, y, z = 0] = checkComponents(motion?.[key], label);
    return [x, y, z].map((value) => read(value, label)) as Vector<U>;
  });
  return { position, velocity };
}

export function cross<U>(W: Arithmetic<U>, a: readonly U[], b: readonly U[]): Vector<U> {
  const minor = (i: number, j: number): U => W.sub(W.mul(a[i], b[j]), W.mul(a[j], b[i]));
  return [minor(1, 2), minor(2, 0), minor(0, 1)];
}
