import { encloses, type Arithmetic, type EnclosingArithmetic } from '../arithmetic/arithmetic.js';
import type { Exact } from '../arithmetic/exact.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { InputError } from '../support/errors.js';
import { checkOptionNames, checkWholeNumber } from '../support/options.js';
import { valueIn } from './coefficients.js';
import { Elementary } from './elementary.js';
import * as G from './graded.js';
import type { Parts, Product } from './graded.js';
import { Homogeneous } from './homogeneous.js';
import { checkVector, lengthOf, MOST_LENGTH } from './indexing.js';
import { checkNames, positionOfName } from './names.js';
import { Polynomial, type PolynomialTerm } from './polynomial.js';

export interface PolynomialOptions<T> {
  readonly variables: readonly string[];
  /** Terms of a higher total degree are dropped. */
  readonly degree: number;
  /** Of the coefficients; float64 if left out. */
  readonly arithmetic?: Arithmetic<T>;
}

/** The polynomials in some variables, truncated at a degree. */
export interface Polynomials<T> extends Arithmetic<Polynomial<T>> {
  readonly variables: readonly string[];
  readonly degree: number;
  /** Of the coefficients. */
  readonly arithmetic: Arithmetic<T>;

  constant(value: T | Numeric): Polynomial<T>;
  variable(name: string): Polynomial<T>;
  /** Terms with equal powers are added, and those past the degree are dropped. */
  fromTerms(terms: Iterable<PolynomialTerm<T | Numeric>>): Polynomial<T>;
  /** The Poisson bracket. The first half of the variables are coordinates, and the second half their momenta. */
  bracket(f: Polynomial<T>, g: Polynomial<T>): Polynomial<T>;
  withDigits?(digits: number): Polynomials<T>;

  /** @internal */
  readonly algebra: Homogeneous<T>;
  /** @internal The parts of a polynomial, which is refused unless it has this ring's variables and degree. */
  partsOf(f: Polynomial<T>): Parts<T>;
}

export function polynomials<T = number>(options: PolynomialOptions<T>): Polynomials<T> {
  checkOptionNames(options, ['variables', 'degree', 'arithmetic']);
  const variables = checkNames('variables', options.variables);
  const degree = checkWholeNumber('degree', options.degree, 0, MOST_LENGTH);
  const A = arithmeticOf(options);
  const H = new Homogeneous(A, variables.length);
  let terms = 1;
  for (let n = 1; n <= variables.length; n++) terms *= (degree + n) / n;
  if (terms > Number.MAX_SAFE_INTEGER / 2)
    throw new InputError(
      'size-limit',
      `the monomials of degree ${degree} in ${variables.length} variables are too many to number. Lower the degree.`,
    );
  H.monomials.count(degree);
  const elementary = new Elementary(H, degree);

  // Rings that differ only in precision share their values, as the arithmetics under them do.
  const kin = new WeakSet<object>();
  const isValue = (x: unknown): x is Polynomial<T> => {
    if (!(x instanceof Polynomial)) return false;
    const other = (x as Polynomial<T>).ring;
    if (other === ring || kin.has(other)) return true;
    const alike =
      other.degree === degree &&
      other.variables.length === variables.length &&
      other.variables.every((name, i) => name === variables[i]) &&
      A.isValue(other.arithmetic.one);
    if (alike) kin.add(other);
    return alike;
  };
  const partsOf = (f: Polynomial<T>): Parts<T> => {
    if (isValue(f)) return f.parts;
    const given: unknown = f;
    const found = given instanceof Polynomial ? `one of ${given.ring.name}` : String(given);
    const advice = given instanceof Polynomial ? 'Move it with substitute' : 'Make a number one with constant';
    throw new InputError('ring-mismatch', `a polynomial of ${ring.name} is needed, not ${found}. ${advice}.`);
  };
  const make = (parts: Parts<T>): Polynomial<T> => new Polynomial(ring, parts);
  const constant = (value: T): Polynomial<T> => make([H.single(value)]);
  let [zero, one]: (Polynomial<T> | undefined)[] = [];

  const ring: Polynomials<T> = {
    name: `polynomials(${A.name}; ${variables.join(', ')}; degree ${degree})`,
    digits: A.digits,
    bits: A.bits,
    maxExponent: A.maxExponent,
    get zero() {
      return (zero ??= constant(A.zero));
    },
    get one() {
      return (one ??= constant(A.one));
    },
    variables,
    degree,
    arithmetic: A,
    algebra: H,
    partsOf,

    isValue,
    fromExact: (x: Exact) => constant(A.fromExact(x)),
    fromInteger: (n) => constant(A.fromInteger(n)),
    format: (f) => make(partsOf(f)).toString(),
    log2Abs: (f) => G.log2Largest(H, partsOf(f)),
    log2Parts(f) {
      const sizes = new Map<number, number>();
      partsOf(f).forEach((part, d) => {
        const first = d === 0 ? 0 : H.monomials.count(d - 1);
        part.forEach((value, rank) => sizes.set(first + rank, A.log2Abs(value)));
      });
      return sizes;
    },

    constant: (value) => constant(valueIn(A, value, 'the constant')),
    variable(name) {
      const position = positionOfName(variables, name);
      return ring.fromTerms([{ powers: variables.map((_, i) => (i === position ? 1 : 0)), coefficient: A.one }]);
    },
    fromTerms(given) {
      const list = listOfTerms(given);
      const result = new G.TermCollector(H, list.length);
      for (const term of list) {
        checkOptionNames(term, ['powers', 'coefficient']);
        const powers = checkVector('the powers', term.powers, { dimension: variables.length, signed: false });
        const value = valueIn(A, term.coefficient, 'a coefficient');
        if (lengthOf(powers) <= degree) result.add(powers, value);
      }
      return make(result.finish());
    },

    neg: (f) => make(G.negative(H, partsOf(f))),
    add: (f, g) => make(G.sum(H, partsOf(f), partsOf(g))),
    sub: (f, g) => make(G.difference(H, partsOf(f), partsOf(g))),
    mul: (f, g) => make(G.product(H, partsOf(f), partsOf(g), degree)),
    div: (f, g) => make(elementary.quotient(partsOf(f), partsOf(g))),
    dot(f, fFrom, g, gFrom, count) {
      const products: Product<T>[] = [];
      for (let k = 0; k < count; k++) products.push([partsOf(f[fFrom + k]), partsOf(g[gFrom - k])]);
      return make(G.sumOfProducts(H, products, degree));
    },
    bracket(f, g) {
      checkCanonical(variables);
      return make(G.bracket(H, partsOf(f), partsOf(g), degree));
    },

    pi: () => constant(A.pi()),
    call: (name, f) => make(elementary.call(name, partsOf(f))),
    atan2: (y, x) => make(elementary.atan2(partsOf(y), partsOf(x))),
    pow: (f, exponent) => make(elementary.pow(partsOf(f), exponent)),
  };
  if (encloses(A)) Object.assign(ring, enclosing(ring, A));
  const { withDigits } = A;
  if (withDigits) {
    const rings = new Map<number, Polynomials<T>>();
    ring.withDigits = (digits) => {
      if (!rings.has(digits))
        rings.set(digits, polynomials({ variables, degree, arithmetic: withDigits.call(A, digits) }));
      return rings.get(digits) as Polynomials<T>;
    };
  }
  return ring;
}

/** Polynomials over intervals hold the truth coefficient by coefficient. */
function enclosing<T>(
  ring: Polynomials<T>,
  A: EnclosingArithmetic<T>,
): Omit<EnclosingArithmetic<Polynomial<T>>, keyof Arithmetic<T>> {
  const H = ring.algebra;
  /** The terms of `f`, each widened to hold that of `g`. */
  const against = (f: Polynomial<T>, g: Polynomial<T>): Parts<T> =>
    ring.partsOf(f).map((part, d) => part.map(H, (x, rank) => A.hull(x, termOf(g, d, rank))));
  const termOf = (f: Polynomial<T>, d: number, rank: number): T => (ring.partsOf(f)[d] ?? H.empty).get(rank);
  const hull = (f: Polynomial<T>, g: Polynomial<T>): Polynomial<T> => {
    const [left, right] = [against(f, g), against(g, f)];
    return new Polynomial(
      ring,
      G.merged(H, left, right, (x, y) => (y === H.zero ? x : y)),
    );
  };
  return {
    encloses: true,
    between: (lo, hi) => ring.constant(A.between(lo, hi)),
    hull,
    contains: (outer, inner) =>
      hull(outer, inner).parts.every((part, d) => {
        let holds = true;
        part.forEach((x, rank) => (holds &&= A.contains(termOf(outer, d, rank), x)));
        return holds;
      }),
    sureSign: (f) => A.sureSign(f.constant),
    isZero: isConstantZero,
  };
}

/** A polynomial whose terms were all cut off has parts, though they are empty. */
export function isConstantZero(f: Polynomial<unknown>): boolean {
  return f.parts.length === 1 && f.parts[0].terms === 0;
}

export function listOfTerms<Term>(terms: Iterable<Term>): Term[] {
  if (typeof terms === 'object' && terms !== null && Symbol.iterator in terms) return Array.from(terms);
  throw new InputError('invalid-option', 'the terms must be a list.');
}

export function checkCanonical(variables: readonly string[]): void {
  if (variables.length % 2 === 0) return;
  throw new InputError(
    'not-canonical',
    `a Poisson bracket needs coordinates and then as many momenta, but the variables are ${variables.join(', ')}.`,
  );
}
