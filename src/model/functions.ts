import type { FunctionName } from '../arithmetic/arithmetic.js';
import { apply, number, type Expression, type Operator } from './expression.js';

/** The differential equation of `u = f(a)`: `u' = g*a'` in the form `times`, and `g*u' = a'` in the form `over`. */
export interface Companion {
  readonly form: 'times' | 'over';
  /** `g`. It may use `u`, or a function whose own companion leads back to `f`, as `sin` and `cos` do. */
  companion(a: Expression, u: Expression): Expression;
  /** For the form `times`: an expression of `a` that is least where `f` changes fastest, if `f` is quiet far from there. */
  focus?(a: Expression): Expression;
}

type Term = Expression | bigint;
type Make = (op: Operator, ...args: Term[]) => Expression;

/** The new nodes take the place of `u`, so that a fault in a companion points at the function that the user wrote. */
function row(form: Companion['form'], build: (f: Make, a: Expression, u: Expression) => Expression): Companion {
  return {
    form,
    companion(a, u) {
      const node = (term: Term): Expression =>
        typeof term === 'bigint' ? number({ num: term, den: 1n }, u.place) : term;
      return build((op, ...args) => apply(op, args.map(node), u.place), a, u);
    },
  };
}

/** 1 - x^2, factored so that it keeps its digits near x = 1 and x = -1. */
const oneMinusSquare = (f: Make, x: Expression): Expression => f('mul', f('add', 1n, f('neg', x)), f('add', 1n, x));
const onePlusSquare = (f: Make, x: Expression): Expression => f('add', 1n, f('mul', x, x));

/** A function with exponential tails, which is quiet, or at its most even, away from an argument of about 0. */
function tailed(companion: Companion): Companion {
  return { ...companion, focus: (a) => apply('add', [number({ num: 1n, den: 1n }), apply('mul', [a, a])]) };
}

/** The one table from which lowering, differentiation and polynomial arithmetic learn a function. */
export const COMPANIONS: Record<FunctionName, Companion> = {
  sqrt: row('over', (f, _, u) => f('mul', 2n, u)),
  cbrt: row('over', (f, _, u) => f('mul', 3n, f('mul', u, u))),
  exp: tailed(row('times', (_f, _, u) => u)),
  // 1 + u would cancel for a negative a.
  expm1: tailed(row('times', (f, a) => f('exp', a))),
  log: row('over', (_, a) => a),
  log1p: row('over', (f, a) => f('add', 1n, a)),
  sin: row('times', (f, a) => f('cos', a)),
  cos: row('times', (f, a) => f('neg', f('sin', a))),
  tan: { ...row('times', (f, _, u) => onePlusSquare(f, u)), focus: (a) => apply('cos', [a]) },
  asin: row('over', (f, a) => f('sqrt', oneMinusSquare(f, a))),
  acos: row('over', (f, a) => f('neg', f('sqrt', oneMinusSquare(f, a)))),
  atan: row('over', (f, a) => onePlusSquare(f, a)),
  sinh: tailed(row('times', (f, a) => f('cosh', a))),
  cosh: tailed(row('times', (f, a) => f('sinh', a))),
  // cosh(a)^2 would overflow a double in a steep switch such as tanh(1000*x).
  tanh: tailed(row('times', (f, _, u) => oneMinusSquare(f, u))),
  asinh: row('over', (f, a) => f('sqrt', onePlusSquare(f, a))),
  // Two roots, since the root of a^2 - 1 is on the other branch in the left half of the complex plane.
  acosh: row('over', (f, a) => f('mul', f('sqrt', f('add', a, -1n)), f('sqrt', f('add', a, 1n)))),
  atanh: row('over', (f, a) => oneMinusSquare(f, a)),
  erf: tailed(row('times', (f, a) => f('mul', f('div', 2n, f('sqrt', f('pi'))), f('exp', f('neg', f('mul', a, a)))))),
};

/** An expression that is least where this call of a function changes fastest. Undefined if it has no such place, or is no call. */
export function focusOf(call: Expression): Expression | undefined {
  const row = (COMPANIONS as Partial<Record<string, Companion>>)[call.op];
  return row?.form === 'over' ? row.companion(call.args[0], call) : row?.focus?.(call.args[0]);
}
