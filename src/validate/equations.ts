/** A model as the plain functions that other solvers take. */
import { modelOf } from '../api/model.js';
import type { Only } from '../api/options.js';
import { encloses, type Arithmetic } from '../arithmetic/arithmetic.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { readGivens, START_OPTIONS, type StartOptions } from '../integrator/givens.js';
import { constantsOf, startState } from '../integrator/problem.js';
import { Field, type Vector } from '../integrator/field.js';
import { startNotes } from '../integrator/start-notes.js';
import { breaksIn, mayBreak } from '../model/breaks.js';
import { jacobian } from '../model/differentiate.js';
import { variable, type Expression } from '../model/expression.js';
import { refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { cached } from '../support/cached.js';
import { ArithmeticError, InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { checkOptionNames } from '../support/options.js';

export interface EquationsOptions<T = number> extends StartOptions<Only<T>> {
  readonly arithmetic?: Arithmetic<T>;
}

/** States are lists in the order of `variables`. */
export interface Equations<T = number> {
  readonly variables: readonly string[];
  /** The start time. */
  readonly from: T;
  /** A new list of the start values. Reading it throws if the model lacks one. */
  readonly initial: T[];
  /** The right-hand side, as a new list or written to `out`. */
  readonly rates: {
    (t: T, state: ArrayLike<T>): T[];
    <Out extends Vector<T>>(t: T, state: ArrayLike<T>, out: Out): Out;
  };
  /** Row i, column j is the derivative of rate i with respect to variable j. */
  readonly jacobian: (t: T, state: ArrayLike<T>) => T[][];
  readonly notes: Note[];
}

/**
 * The model's right-hand side and Jacobian. Where they have no value, doubles give NaN, which a solver can take for a
 * step to reject, and other arithmetics throw an `ArithmeticError`.
 */
export function equations<T = number>(source: Model | string, options: EquationsOptions<T> = {}): Equations<T> {
  checkOptionNames(options, ['arithmetic', ...START_OPTIONS]);
  const model = modelOf(source);
  refuseKinds(model, 'equations', ['constraints', 'delays']);
  const { variables } = model;
  const A = arithmeticOf(options);
  const givens = readGivens(model, options, A);
  const constants = constantsOf(givens, A);

  const functionOf = (roots: readonly Expression[]) => {
    const field = new Field(roots, variables, A);
    field.setConstants(constants);
    return (t: T, state: ArrayLike<T>, out: Vector<T> = new Array<T>(roots.length)): Vector<T> => {
      if (state?.length !== variables.length)
        throw new InputError('invalid-option', `give the time, and then a state of ${variables.length} values.`);
      if (field.evaluate(t, state, out)) return out;
      if (typeof A.zero !== 'number') throw field.fault();
      for (let i = 0; i < roots.length; i++) out[i] = NaN as T;
      return out;
    };
  };
  const jacobianOf = (): Equations<T>['jacobian'] => {
    const rows = jacobian(
      model.rates,
      variables.map((name) => variable(name)),
    );
    const entries = functionOf(rows.flatMap((row) => [...row.values()]));
    const breaks = encloses(A) ? breaksIn(model.rates, (leaf) => leaf.op === 'variable') : [];
    const parts = new Map<Expression, ReturnType<typeof functionOf>>();
    return (t, state) => {
      const values = entries(t, state);
      const valueOf = (part: Expression): T => cached(parts, part, () => functionOf([part]))(t, state)[0];
      const found = encloses(A) && breaks.find((one) => mayBreak(A, one, valueOf));
      if (found) throw new ArithmeticError('domain', 'this may have a kink or a jump in the range', found.node.place);
      let next = 0;
      return rows.map((row) => {
        const full = new Array<T>(variables.length).fill(A.zero);
        for (const column of row.keys()) full[column] = values[next++];
        return full;
      });
    };
  };
  let compiled: Equations<T>['jacobian'] | undefined;
  return {
    variables,
    from: constants.values([givens.start])[0],
    get initial() {
      return startState(model, givens, constants);
    },
    rates: functionOf(model.rates) as Equations<T>['rates'],
    jacobian: (t, state) => (compiled ??= jacobianOf())(t, state),
    notes: startNotes(model, givens),
  };
}
