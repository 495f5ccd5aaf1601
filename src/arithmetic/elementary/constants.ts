/** pi and log 2, by binary splitting of alternating series. Each is kept at the highest precision asked for so far. */
import { withinSizeLimit } from '../bigint-limit.js';
import * as B from './ball-operations.js';
import type { Ball } from './ball-operations.js';

/** Term k is `weight(k)` times the product of `p(j) / q(j)` over `1 <= j <= k`. */
interface Hypergeometric {
  p(k: bigint): bigint;
  q(k: bigint): bigint;
  weight(k: bigint): bigint;
}

/** The products of p and of q over `from <= k < to`, and the sum of those terms times the latter. */
function split(series: Hypergeometric, from: number, to: number): [bigint, bigint, bigint] {
  if (to - from === 1) {
    const k = BigInt(from);
    const [p, q] = from === 0 ? [1n, 1n] : [series.p(k), series.q(k)];
    return [p, q, p * series.weight(k)];
  }
  const middle = (from + to) >> 1;
  const [p1, q1, t1] = split(series, from, middle);
  const [p2, q2, t2] = split(series, middle, to);
  return [p1 * p2, q1 * q2, t1 * q2 + p1 * t2];
}

/** The terms alternate and shrink, so the tail is below the first one left out, which must be below 2^-bits. */
function sum(series: Hypergeometric, terms: number, bits: number): Ball {
  const [, q, t] = split(series, 0, terms);
  const head = B.div(B.fit(B.point(t), bits), B.fit(B.point(q), bits), bits);
  return B.add(head, { mid: 0n, rad: 1n, exponent: -bits }, bits);
}

function cached(compute: (bits: number) => Ball): (bits: number) => Ball {
  let known = 0;
  let value = B.ZERO;
  return (bits) => {
    if (bits > known) {
      const wanted = Math.ceil(1.25 * bits) + 64;
      value = withinSizeLimit(() => compute(wanted + 16));
      known = wanted;
    }
    return B.fit(value, bits, known);
  };
}

/** The Chudnovskys' series. |p/q| < 2^-47 and the weight is below 2^30 (k + 1), so term k is below 2^(64 - 47 k). */
export const pi = cached((bits) => {
  const series: Hypergeometric = {
    p: (k) => -(6n * k - 5n) * (2n * k - 1n) * (6n * k - 1n),
    q: (k) => 10939058860032000n * k * k * k,
    weight: (k) => 13591409n + 545140134n * k,
  };
  const factor = B.mul(B.point(426880n), B.root(B.point(10005n), 2, bits), bits);
  return B.div(factor, sum(series, Math.ceil((bits + 64) / 47), bits), bits);
});

/** log 2 = 3/4 sum of (-1)^k k!^2 / (2^k (2k + 1)!), in which term k is below 8^-k. */
export const logTwo = cached((bits) => {
  const series: Hypergeometric = { p: (k) => -k, q: (k) => 8n * k + 4n, weight: () => 1n };
  return B.mul(B.point(3n, -2), sum(series, Math.ceil(bits / 3), bits), bits);
});
