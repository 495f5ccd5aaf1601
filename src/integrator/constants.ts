import { encloses, isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { constantValues, givenValues } from '../model/constant.js';
import { number, param, type Expression } from '../model/expression.js';
import type { Given } from '../model/model.js';
import { ArithmeticError } from '../support/errors.js';
import { approximate } from './givens.js';

/** The parameters of a run, and with them the value of any constant expression. */
export class Constants<T> {
  private known: ReadonlyMap<string, T> | undefined;

  /** `held` parameters have a value of the arithmetic in place of an expression. */
  constructor(
    readonly arithmetic: Arithmetic<T>,
    readonly params: ReadonlyMap<string, Expression>,
    readonly held: ReadonlyMap<string, T> = new Map(),
    /** All the parameters, in the model's order. */
    readonly names: readonly string[] = [...params.keys(), ...held.keys()],
    /** The parameters whose whole range the arithmetic holds. They too are not among `params`. */
    private readonly ranges: ReadonlyMap<string, Given> = new Map(),
  ) {}

  values(expressions: readonly Expression[]): T[] {
    return this.valuesOfGivens(expressions.map((value) => ({ value })));
  }

  valuesOfGivens(givens: readonly Given[]): T[] {
    const { arithmetic: A, params, held, ranges } = this;
    const values =
      held.size === 0 && !encloses(A)
        ? constantValues(
            givens.map(({ value }) => value),
            params,
            A,
          )
        : givenValues(
            givens,
            new Map([...[...params].map(([name, value]) => [name, { value }] as const), ...ranges]),
            A,
            { params: held },
          );
    const overflowed = values.findIndex((value) => !(A.log2Abs(value) < Infinity));
    if (overflowed >= 0)
      throw new ArithmeticError(
        'overflow',
        `a constant is too large for ${A.name}. Use more digits.`,
        givens[overflowed].value.place,
      );
    return values;
  }

  /** The value of each parameter. */
  paramValues(): ReadonlyMap<string, T> {
    if (this.known) return this.known;
    const { names } = this;
    const values = this.values(names.map((name) => param(name)));
    return (this.known = new Map(names.map((name, i) => [name, values[i]])));
  }

  /** What rounding took from a constant, where that is known. */
  residue(expression: Expression, value: T): T {
    const A = this.arithmetic;
    if (!isReal(A) || A.bits === Infinity) return A.zero;
    return A.fromExact(Q.sub(approximate(expression, this.params, A), A.toExact(value)));
  }

  /** With new values for some parameters. Those defined from them follow. */
  with(changes: ReadonlyMap<string, T>): Constants<T> {
    const A = this.arithmetic;
    const [params, held] = [new Map(this.params), new Map(this.held)];
    for (const [name, value] of changes) {
      if (isReal(A)) params.set(name, number(A.toExact(value)));
      else {
        params.delete(name);
        held.set(name, value);
      }
    }
    return new Constants(A, params, held, this.names, this.ranges);
  }
}
