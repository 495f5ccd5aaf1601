import { encloses, type Arithmetic, type FunctionName } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { lower } from '../jet/lower/index.js';
import { Recurrences } from '../jet/recurrences.js';
import type { Tape } from '../jet/tape.js';
import { evaluate } from '../model/evaluate.js';
import { apply, number, variable, type Expression } from '../model/expression.js';
import { ArithmeticError } from '../support/errors.js';
import * as G from './graded.js';
import type { Parts } from './graded.js';
import type { Homogeneous, Pair } from './homogeneous.js';
import { checkMemory } from './memory.js';
import type { Block } from './storage.js';

/** A homogeneous polynomial. The degree of zero means nothing. */
interface Form<T> {
  readonly degree: number;
  readonly block: Block<T>;
}

/** What Taylor recurrences do with forms: they add those of one degree, and divide by or call functions of constants. */
function forms<T>(H: Homogeneous<T>): Arithmetic<Form<T>> {
  const A = H.arithmetic;
  const constant = (value: T): Form<T> => ({ degree: 0, block: H.single(value) });
  const valueOf = (x: Form<T>): T => x.block.get(0);
  const termwise = (x: Form<T>, change: (value: T) => T): Form<T> => ({
    degree: x.degree,
    block: x.block.map(H, change),
  });
  const merged = (x: Form<T>, y: Form<T>, operation: (a: T, b: T) => T): Form<T> => ({
    degree: x.block.terms > 0 ? x.degree : y.degree,
    block: x.block.merge(H, y.block, operation),
  });
  const dot: Arithmetic<Form<T>>['dot'] = (x, xFrom, y, yFrom, count) => {
    const pairs: Pair<T>[] = [];
    let degree = 0;
    for (let k = 0; k < count; k++) {
      const [a, b] = [x[xFrom + k], y[yFrom - k]];
      if (a.block.terms === 0 || b.block.terms === 0) continue;
      pairs.push([a.block, b.block]);
      degree = a.degree + b.degree;
    }
    return { degree, block: H.sumOfProducts(pairs, degree) };
  };
  return {
    name: A.name,
    digits: A.digits,
    bits: A.bits,
    maxExponent: A.maxExponent,
    zero: constant(A.zero),
    one: constant(A.one),
    isValue: (x): x is Form<T> => typeof x === 'object' && x !== null && 'block' in x,
    fromExact: (x) => constant(A.fromExact(x)),
    fromInteger: (n) => constant(H.integer(n)),
    format: (x) => A.format(valueOf(x)),
    log2Abs: (x) => G.log2Largest(H, [x.block]),
    neg: (x) => termwise(x, (value) => A.neg(value)),
    add: (x, y) => merged(x, y, (a, b) => A.add(a, b)),
    sub: (x, y) => merged(x, y, (a, b) => A.sub(a, b)),
    mul: (x, y) => dot([x], 0, [y], 0, 1),
    // Zero is divided too, so that a zero divisor is always refused.
    div: (x, y) =>
      x.block.terms === 0 ? constant(A.div(A.zero, valueOf(y))) : termwise(x, (value) => A.div(value, valueOf(y))),
    dot,
    pi: () => constant(A.pi()),
    call: (name, x) => constant(A.call(name, valueOf(x))),
    atan2: (y, x) => constant(A.atan2(valueOf(y), valueOf(x))),
    pow: (x, exponent) => constant(A.pow(valueOf(x), exponent)),
  };
}

const ARGUMENTS = ['a', 'b'];
const tapes = new Map<string, Tape>();

function tapeOf(key: string, arity: number, build: (args: Expression[]) => Expression): Tape {
  let tape = tapes.get(key);
  if (!tape) {
    const variables = ARGUMENTS.slice(0, arity);
    const rates = variables.map(() => number(Q.ONE));
    tape = lower({ variables, rates, outputs: [build(variables.map((name) => variable(name)))] });
    tapes.set(key, tape);
  }
  return tape;
}

/**
 * Functions of truncated polynomials. `f(t x)` is a series in `t` whose coefficients are the homogeneous parts of `f`,
 * so the integrator's own recurrences give a function of `f` degree by degree, for about the cost of one product.
 */
export class Elementary<T> {
  private readonly forms: Arithmetic<Form<T>>;
  private readonly recurrences = new Map<Tape, Recurrences<Form<T>>>();

  constructor(
    private readonly H: Homogeneous<T>,
    private readonly degree: number,
  ) {
    this.forms = forms(H);
  }

  quotient(f: Parts<T>, g: Parts<T>): Parts<T> {
    if (g.length > 1) return this.run('/', [f, g], (args) => apply('div', args));
    const divisor = { degree: 0, block: g[0] };
    return f.map((block, degree) => this.forms.div({ degree, block }, divisor).block);
  }

  call(name: FunctionName, f: Parts<T>): Parts<T> {
    if (f.length === 1) return [this.H.single(this.H.arithmetic.call(name, f[0].get(0)))];
    return this.run(name, [f], (args) => apply(name, args));
  }

  atan2(y: Parts<T>, x: Parts<T>): Parts<T> {
    const A = this.H.arithmetic;
    if (encloses(A) && y.length > 1 && A.sureSign(y[0].get(0)) === 0 && A.sureSign(x[0].get(0)) <= 0)
      throw new ArithmeticError('domain', 'atan2 may jump here, so it has no power series');
    return this.run('atan2', [y, x], (args) => apply('atan2', args));
  }

  pow(f: Parts<T>, exponent: Q.Exact): Parts<T> {
    const { H, degree } = this;
    if (f.length === 1) return [H.single(H.arithmetic.pow(f[0].get(0), exponent))];
    const { num, den } = Q.reduce(exponent);
    if (den !== 1n || num < 0n)
      return this.run(`the power ${num}${den === 1n ? '' : `/${den}`}`, [f], ([a]) =>
        apply('pow', [a, number({ num, den })]),
      );
    let power: Parts<T> = [H.single(H.arithmetic.one)];
    for (const bit of num.toString(2)) {
      power = G.product(H, power, power, degree);
      if (bit === '1') power = G.product(H, power, f, degree);
    }
    return power;
  }

  private run(name: string, args: readonly Parts<T>[], build: (args: Expression[]) => Expression): Parts<T> {
    const { H, forms } = this;
    const tape = tapeOf(name, args.length, build);
    let recurrences = this.recurrences.get(tape);
    if (!recurrences) {
      this.recurrences.set(tape, (recurrences = new Recurrences(tape, forms)));
      recurrences.scalars = evaluate(tape.scalars, forms);
    }
    const degree = args.every((f) => f.length === 1) ? 0 : this.degree;
    this.checkSize(args, tape);
    const constants = args.map((f) => ({ degree: 0, block: f[0] }));
    recurrences.start(recurrences.values(constants, () => forms.zero));
    try {
      for (let n = 1; n <= degree; n++) {
        args.forEach((f, slot) => (recurrences.series[slot][n] = { degree: n, block: f[n] ?? H.empty }));
        recurrences.operate(n);
      }
    } catch (error) {
      if (!(error instanceof ArithmeticError) || error.code !== 'division-by-zero') throw error;
      throw new ArithmeticError(
        'domain',
        `${name} has no power series about ${constants.map(forms.format).join(', ')}`,
      );
    }
    const result = recurrences.series[tape.outputs[0]].map(({ block }) => block);
    recurrences.start([]);
    return result;
  }

  /** A function fills in every term in the variables that its arguments use. */
  private checkSize(args: readonly Parts<T>[], tape: Tape): void {
    const { H, degree } = this;
    if (H.monomials.count(degree) < 10_000) return;
    const used = new Set<number>();
    for (const f of args) G.forEachTerm(H, f, (_, powers) => powers.forEach((power, i) => power > 0 && used.add(i)));
    checkMemory({ arithmetic: H.arithmetic, variables: used.size, degree, copies: 2 * tape.seriesCount });
  }
}
