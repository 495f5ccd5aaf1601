import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { float64 } from '../arithmetic/float64.js';
import { evaluator, type Evaluator } from '../model/evaluate.js';
import type { Expression } from '../model/expression.js';
import { ArithmeticError } from '../support/errors.js';
import type { Constants } from './constants.js';
import { DoubleField } from './double-field.js';
import { bindConstants, type Bound } from './hoist.js';

/** An array, or a Float64Array. */
export interface Vector<T> {
  [index: number]: T;
  readonly length: number;
}

/** Expressions as a function of the time and the state. Piecewise operators are evaluated as they stand. */
export class Field<T> {
  private quick: DoubleField | undefined;
  private copies: { state: Float64Array; out: Float64Array } | undefined;
  private generic: Evaluator<T> | undefined;
  private constants: Constants<T> | undefined;
  private bound: Bound<T>;
  private paramValues: T[] = [];
  private failure: (() => ArithmeticError) | undefined;

  constructor(
    private readonly roots: readonly Expression[],
    private readonly variables: readonly string[],
    private readonly arithmetic: Arithmetic<T>,
  ) {
    this.bound = { roots, params: new Map() };
  }

  /** Room for the values, of the kind that `evaluate` fills most quickly. */
  vector(): Vector<T> {
    const { length } = this.roots;
    return this.quick
      ? (new Float64Array(length) as Vector<unknown> as Vector<T>)
      : Array<T>(length).fill(this.arithmetic.zero);
  }

  /** To be called before any evaluation. The parameters' names must be the same each time, in the same order. */
  setConstants(constants: Constants<T>): void {
    if (constants === this.constants) return;
    const bound = bindConstants(this.roots, constants);
    if (bound.roots !== this.bound.roots) this.quick = this.generic = undefined;
    this.constants = constants;
    this.bound = bound;
    this.paramValues = [...bound.params.values()];
    if ((this.arithmetic as unknown) !== float64) return;
    this.quick ??= new DoubleField(bound.roots, this.variables);
    this.quick.setParams(bound.params as ReadonlyMap<string, number>);
  }

  /** Tells whether every expression has a value. If one has none, `fault` says why. */
  evaluate(time: T, state: Vector<T>, out: Vector<T>): boolean {
    const { quick } = this;
    if (!quick) return this.evaluateGeneric(time, state as T[], out);
    const isTyped = state instanceof Float64Array && out instanceof Float64Array;
    if (isTyped ? quick.evaluate(time as number, state, out) : this.evaluateCopy(quick, time, state, out)) return true;
    this.defer(time, Array.from(state));
    return false;
  }

  /** Tells whether `out` was filled. In doubles it always is, with NaN or an infinity for what has no value. */
  evaluateEach(time: T, state: Vector<T>, out: Vector<T>): boolean {
    return this.evaluate(time, state, out) || this.quick !== undefined;
  }

  /** The values, or the fault thrown. */
  at(time: T, state: Vector<T>): T[] {
    const out = this.roots.map(() => this.arithmetic.zero);
    if (!this.evaluate(time, state, out)) throw this.fault();
    return out;
  }

  fault(): ArithmeticError {
    return this.failure!();
  }

  /** The loops that have seen a plain array are slower for all callers ever after, so they see none. */
  private evaluateCopy(quick: DoubleField, time: T, state: Vector<T>, out: Vector<T>): boolean {
    const copies = (this.copies ??= {
      state: new Float64Array(this.variables.length),
      out: new Float64Array(this.roots.length),
    });
    for (let i = 0; i < copies.state.length; i++) copies.state[i] = state[i] as number;
    const isFinite = quick.evaluate(time as number, copies.state, copies.out);
    for (let i = 0; i < copies.out.length; i++) out[i] = copies.out[i] as T;
    return isFinite;
  }

  /** The quick evaluation cannot name the place of a fault, and a rejected step does not need it. */
  private defer(time: T, state: T[]): void {
    this.failure = () =>
      state.every((value) => this.arithmetic.isValue(value)) && !this.evaluateGeneric(time, state, [])
        ? this.fault()
        : new ArithmeticError('overflow', `a value is too large for ${this.arithmetic.name}`);
  }

  private evaluateGeneric(time: T, state: readonly T[], out: Vector<T>): boolean {
    this.generic ??= evaluator(this.bound.roots, this.arithmetic, {
      variables: this.variables,
      params: [...this.bound.params.keys()],
    });
    try {
      this.generic(state, this.paramValues, time).forEach((value, i) => (out[i] = value));
      return true;
    } catch (error) {
      if (!(error instanceof ArithmeticError)) throw error;
      this.failure = () => error;
      return false;
    }
  }
}
