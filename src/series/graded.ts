/** Operations on polynomials held as their homogeneous parts. `degree` is always where the result is truncated. */
import type { Homogeneous, Pair } from './homogeneous.js';
import type { Block, Collector } from './storage.js';

/**
 * `parts[d]` has degree `d`. Empty parts at the top are kept, so that a list of one part is a true constant, and not
 * something whose terms were truncated away: `sqrt(0)` is 0, but `sqrt(x^4)` is not, even at degree 2.
 */
export type Parts<T> = readonly Block<T>[];

/** One polynomial times another, as a term of a sum. */
export type Product<T> = readonly [Parts<T>, Parts<T>];

function partsUpTo<T>(degree: number, part: (d: number) => Block<T>): Block<T>[] {
  const parts: Block<T>[] = [];
  for (let d = 0; d <= degree; d++) parts.push(part(d));
  return parts;
}

export function lowestDegree<T>(f: Parts<T>): number {
  const lowest = f.findIndex((part) => part.terms > 0);
  return lowest < 0 ? Infinity : lowest;
}

export function termCount<T>(f: Parts<T>): number {
  return f.reduce((count, part) => count + part.terms, 0);
}

/** The terms of degrees `from` to `to`. */
export function degrees<T>(H: Homogeneous<T>, f: Parts<T>, from: number, to: number): Parts<T> {
  return partsUpTo(Math.min(to, f.length - 1), (d) => (d < from ? H.empty : f[d]));
}

export function homogeneous<T>(H: Homogeneous<T>, part: Block<T>, degree: number): Parts<T> {
  return partsUpTo(degree, (d) => (d < degree ? H.empty : part));
}

export function sum<T>(H: Homogeneous<T>, f: Parts<T>, g: Parts<T>): Parts<T> {
  const add = (x: T, y: T): T => (x === H.zero ? y : H.arithmetic.add(x, y));
  return partsUpTo(Math.max(f.length, g.length) - 1, (d) =>
    f[d]?.terms ? f[d].merge(H, g[d] ?? H.empty, add) : (g[d] ?? H.empty),
  );
}

/** The termwise `operation`, where a term that only `f` has is kept as it is. */
export function merged<T>(H: Homogeneous<T>, f: Parts<T>, g: Parts<T>, operation: (x: T, y: T) => T): Parts<T> {
  return partsUpTo(Math.max(f.length, g.length) - 1, (d) => (f[d] ?? H.empty).merge(H, g[d] ?? H.empty, operation));
}

export function difference<T>(H: Homogeneous<T>, f: Parts<T>, g: Parts<T>): Parts<T> {
  return merged(H, f, g, (x, y) => H.arithmetic.sub(x, y));
}

export function termwise<T, U>(into: Homogeneous<U>, f: Parts<T>, change: (value: T) => U): Parts<U> {
  return f.map((part) => (part.terms === 0 ? into.empty : part.map(into, change)));
}

export function negative<T>(H: Homogeneous<T>, f: Parts<T>): Parts<T> {
  return termwise(H, f, (value) => H.arithmetic.neg(value));
}

export function scaled<T>(H: Homogeneous<T>, f: Parts<T>, factor: T): Parts<T> {
  return termwise(H, f, (value) => H.arithmetic.mul(factor, value));
}

export function sumOfProducts<T>(H: Homogeneous<T>, products: readonly Product<T>[], degree: number): Parts<T> {
  let top = 0;
  const pairs: Pair<T>[][] = [];
  for (const [f, g] of products) {
    top = Math.max(top, f.length + g.length - 2);
    for (let i = 0; i < f.length; i++)
      for (let j = 0; f[i].terms > 0 && j < g.length && i + j <= degree; j++)
        if (g[j].terms > 0) (pairs[i + j] ??= []).push([f[i], g[j]]);
  }
  return partsUpTo(Math.min(top, degree), (d) => (pairs[d] ? H.sumOfProducts(pairs[d], d) : H.empty));
}

export function product<T>(H: Homogeneous<T>, f: Parts<T>, g: Parts<T>, degree: number): Parts<T> {
  if (f.length === 1 && g.length <= degree + 1) return scaled(H, g, f[0].get(0));
  if (g.length === 1 && f.length <= degree + 1) return scaled(H, f, g[0].get(0));
  return sumOfProducts(H, [[f, g]], degree);
}

/** `factor` times the derivative by one variable. */
export function derivative<T>(H: Homogeneous<T>, f: Parts<T>, variable: number, factor?: T): Parts<T> {
  return f.map((_, d) => H.derivative(f[d + 1] ?? H.empty, d + 1, variable, factor));
}

/** `{f, g}`, where the first half of the variables are coordinates and the second half their momenta. */
export function bracket<T>(H: Homogeneous<T>, f: Parts<T>, g: Parts<T>, degree: number): Parts<T> {
  const n = H.monomials.dimension / 2;
  const products: Product<T>[] = [];
  for (let j = 0; j < n; j++)
    products.push(
      [derivative(H, f, j), derivative(H, g, n + j)],
      [derivative(H, f, n + j, H.integer(-1)), derivative(H, g, j)],
    );
  return sumOfProducts(H, products, degree);
}

/** Builds a polynomial from terms in any order. */
export class TermCollector<T> {
  private readonly collectors: (Collector<T> | undefined)[] = [undefined];

  constructor(
    private readonly H: Homogeneous<T>,
    private readonly expected: number,
  ) {}

  add(powers: readonly number[], value: T): void {
    const degree = powers.reduce((total, power) => total + power, 0);
    (this.collectors[degree] ??= this.H.collector(degree, this.expected)).add(this.H.monomials.rank(powers), value);
  }

  finish(): Parts<T> {
    return Array.from(this.collectors, (collector) => collector?.finish() ?? this.H.empty);
  }
}

export function forEachTerm<T>(
  H: Homogeneous<T>,
  f: Parts<T>,
  visit: (value: T, powers: number[], degree: number) => void,
): void {
  f.forEach((part, d) => H.forEachTerm(part, d, (value, powers) => visit(value, powers, d)));
}

/** `x^k` for any `k`, each computed once. */
export function powersOf<V>(x: V, one: V, mul: (x: V, y: V) => V): (k: number) => V {
  const powers = [one, x];
  return (k) => {
    while (powers.length <= k) powers.push(mul(powers[powers.length - 1], x));
    return powers[k];
  };
}

/** The value at a point. Each degree is summed alone, and the highest comes first, since those are usually least. */
export function valueAt<T>(H: Homogeneous<T>, f: Parts<T>, point: readonly T[]): T {
  const A = H.arithmetic;
  const power = point.map((x) => powersOf(x, A.one, (a, b) => A.mul(a, b)));
  return f.reduceRight((total, part, d) => {
    let partial = A.zero;
    H.forEachTerm(part, d, (value, powers) => {
      for (let i = 0; i < powers.length; i++) if (powers[i] > 0) value = A.mul(value, power[i](powers[i]));
      partial = A.add(partial, value);
    });
    return A.add(total, partial);
  }, A.zero);
}

/** log2 of the largest coefficient. */
export function log2Largest<T>(H: Homogeneous<T>, f: Parts<T>): number {
  let largest = -Infinity;
  for (const part of f) part.forEach((value) => (largest = Math.max(largest, H.arithmetic.log2Abs(value))));
  return largest;
}

/** log2(2^x + 2^y) */
export function log2Sum(x: number, y: number): number {
  const high = Math.max(x, y);
  return Number.isFinite(high) ? high + Math.log2(1 + 2 ** -Math.abs(x - y)) : high;
}
