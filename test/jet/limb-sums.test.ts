/** The kernel's sum of products against BigInt, on the worst limbs that its invariant allows. */
import { describe, expect, test } from 'vitest';
import * as Q from '../../src/arithmetic/exact.js';
import { HEADER, type Address } from '../../src/jet/limb/core.js';
import { Numbers } from '../../src/jet/limb/numbers.js';
import { randomStream } from './random-models.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 56);
const LIMB_BOUND = 2 ** 23 + 2 ** 18;
/** Odd, so that a sum of its squares past 2^53 would be rounded. */
const WORST = LIMB_BOUND - 1;
const MOST_TERMS = 2 ** 17;
const [CONVOLUTION, MIRRORED] = [2, 3];

/** The sum of `limbs[i] * 2^(24 (exponent - i))`. */
interface Factor {
  readonly address: Address;
  readonly limbs: readonly number[];
  readonly exponent: number;
}

/** `count` equal entries of the list. Those that count twice must come first. */
interface Products {
  readonly a: Factor;
  readonly b: Factor;
  readonly count: number;
  readonly twice?: boolean;
}

function numbersOfWidth(width: number): Numbers {
  const numbers = new Numbers({ bits: 24 * (width - 2) - 10, terms: MOST_TERMS, proving: true });
  expect(numbers.width).toBe(width);
  return numbers;
}

function limbsAt({ core, words }: Numbers, x: Address): Float64Array {
  return new Float64Array(core.memory.buffer, words[x / 4], words[x / 4 + 1]);
}

/** Conversions give no limb past 2^23, so these are written over a number of the same length. */
function factor(numbers: Numbers, limbs: readonly number[], exponent = 0): Factor {
  const address = numbers.allocate();
  numbers.set(address, BigInt(`0x0${'000001'.repeat(limbs.length)}`), 24 * (exponent - limbs.length + 1));
  limbsAt(numbers, address).set(limbs);
  numbers.core.clearRadius(address);
  return { address, limbs, exponent };
}

const asRatio = ({ mantissa, exponent }: { mantissa: bigint; exponent: number }) => Q.dyadic(mantissa, exponent);

/** Only a recurrence can list a product that counts twice. This one has order 1, and a part for each product. */
function sumByRecurrence(numbers: Numbers, list: readonly Products[]): Address {
  const series = numbers.allocate(2);
  const parts = list.flatMap(({ a, b, count, twice }) =>
    Array(count).fill([twice ? MIRRORED : CONVOLUTION, a.address, b.address - HEADER, 0, 0, 1, 1, 0]),
  );
  const bytes = 32 + 32 * parts.length;
  const first = numbers.store([[series, numbers.zero, bytes, 1, 0, 0, 0, 0], ...parts].flat());
  expect(numbers.core.expand(first, first + bytes, first + bytes, 1, numbers.bits, 0)).toBe(0);
  return series + HEADER;
}

function sumByTerms(numbers: Numbers, list: readonly Products[], columns: number): Address {
  const out = numbers.allocate();
  for (const { a, b, count } of list) for (let i = 0; i < count; i++) numbers.core.term(a.address, b.address);
  numbers.core.sum(out, columns);
  return out;
}

/** The sum of the limb products in the first `columns` columns, and the sum of the others. */
function splitSum(list: readonly Products[], columns: number): { kept: Q.Exact; dropped: Q.Exact } {
  const present = list.filter(({ a, b, count }) => count * a.limbs.length * b.limbs.length > 0);
  if (present.length === 0) return { kept: Q.ZERO, dropped: Q.ZERO };
  const highest = Math.max(...present.map(({ a, b }) => a.exponent + b.exponent));
  const sums: bigint[] = [];
  for (const { a, b, count, twice } of present) {
    const weight = BigInt(twice ? 2 * count : count);
    const depth = highest - a.exponent - b.exponent;
    for (let d = 0; d < a.limbs.length + b.limbs.length - 1; d++) {
      let column = 0n;
      for (let i = Math.max(0, d - b.limbs.length + 1); i <= d && i < a.limbs.length; i++)
        column += BigInt(a.limbs[i] * b.limbs[d - i]);
      sums[depth + d] = (sums[depth + d] ?? 0n) + weight * column;
    }
  }
  const total = (from: number, to: number): Q.Exact => {
    let sum = 0n;
    for (let d = from; d < to; d++) sum = (sum << 24n) + (sums[d] ?? 0n);
    return Q.dyadic(sum, 24 * (highest - to + 1));
  };
  return { kept: total(0, columns), dropped: total(columns, sums.length) };
}

/** The kept columns are exact, the radius holds the others, and the result is fit to be a factor. */
function checkSum(numbers: Numbers, out: Address, list: readonly Products[], columns: number): void {
  const { kept, dropped } = splitSum(list, columns);
  expect(Q.compare(asRatio(numbers.get(out)), kept)).toBe(0);
  expect(Q.compare(Q.abs(dropped), asRatio(numbers.radius(out)))).toBeLessThanOrEqual(0);
  const limbs = limbsAt(numbers, out);
  expect(limbs[0] !== 0 && limbs.every((limb) => Number.isInteger(limb) && Math.abs(limb) <= LIMB_BOUND)).toBe(true);
}

describe('a sum of the largest limb products', () => {
  const worst = (numbers: Numbers, length: number, sign = 1) => factor(numbers, Array(length).fill(sign * WORST));

  test.each([4, 6, 8, 10, 12, 14, 16, 46, 130])('is exact in %d columns, at each end of a batch', (width) => {
    const numbers = numbersOfWidth(width);
    for (const length of [width / 2, width / 2 + 1, width + 2]) {
      const [a, b] = [worst(numbers, length), worst(numbers, length, width % 4 === 0 ? -1 : 1)];
      for (const doubled of [0, 1, 15, 21, 30, 31])
        for (const single of [0, 1, 16, 20, 30, 121]) {
          const list = [
            { a, b, count: doubled, twice: true },
            { a, b, count: single },
          ];
          checkSum(numbers, sumByRecurrence(numbers, list), list, width);
        }
    }
  });

  test.each([
    { width: 4, count: MOST_TERMS },
    { width: 6, count: MOST_TERMS },
    { width: 8, count: MOST_TERMS },
    { width: 10, count: MOST_TERMS },
    { width: 64, count: 2 ** 11 },
    { width: 64, count: 99_991 },
    { width: 2048, count: 65 },
  ])('is exact in $width columns with $count products that count twice', ({ width, count }) => {
    const numbers = numbersOfWidth(width);
    const a = worst(numbers, width + 2);
    const list = [{ a, b: a, count, twice: true }];
    checkSum(numbers, sumByRecurrence(numbers, list), list, width);
  });
});

test('sums of random lengths, depths and signs are exact, also where they cancel, and serve as factors', () => {
  const random = randomStream(1);
  const below = (n: number): number => Math.floor(random() * n);
  const limb = (): number => (below(2) ? 1 : -1) * [1, WORST, LIMB_BOUND, 1 + below(WORST)][below(4)];
  for (let run = 0; run < 2 * RUNS; run++) {
    const numbers = numbersOfWidth([4, 6, 8, 12, 40][run % 5]);
    const spread = [1, 3, 9, 80][run % 4];
    const pool = Array.from({ length: 6 }, () =>
      factor(numbers, Array.from({ length: below(numbers.width + 3) }, limb), below(spread)),
    );
    for (let sum = 0; sum < 6; sum++) {
      const draw = () => ({ a: pool[below(pool.length)], b: pool[below(pool.length)], count: 1 + below(3) });
      const list = Array.from({ length: 1 + below(sum % 2 === 0 ? 30 : 3) }, draw);
      if (sum % 2 === 1)
        for (const { a, b, count } of list.slice()) {
          const opposite = a.limbs.slice(0, 1 + below(numbers.width + 2)).map((x) => -x);
          list.push({ a: factor(numbers, opposite, a.exponent), b, count });
        }
      const columns = 4 + 2 * below(numbers.width / 2 - 1);
      const address = sumByTerms(numbers, list, columns);
      checkSum(numbers, address, list, columns);
      numbers.core.clearRadius(address);
      pool.push({ address, limbs: [...limbsAt(numbers, address)], exponent: numbers.core.exponent(address) });
    }
  }
});

describe('the radius of a sum reaches the farthest corner of its factors', () => {
  const farthest = (numbers: Numbers, { address }: Factor, radius: Q.Exact) =>
    Q.add(asRatio(numbers.get(address)), radius);

  test.each([
    { limbs: [1, -WORST, WORST, WORST], count: 1 },
    { limbs: [1, 0, WORST, WORST], count: 1000 },
    { limbs: [WORST, WORST, WORST], count: 31 },
    { limbs: [], count: 3 },
  ])('with the limbs $limbs in $count products', ({ limbs, count }) => {
    const numbers = numbersOfWidth(8);
    const mantissa = 2n ** 70n - 1n;
    for (const [left, right] of [
      [-5000, -5000],
      [-300, -100],
      [-100, -5000],
      [-70, -71],
      [-46, 5000],
    ]) {
      const [a, b] = [factor(numbers, limbs), factor(numbers, limbs)];
      numbers.widen(a.address, mantissa, left);
      numbers.widen(b.address, mantissa, right);
      const out = sumByRecurrence(numbers, [
        { a, b, count, twice: true },
        { a: b, b: a, count },
      ]);
      const product = Q.mul(
        farthest(numbers, a, Q.dyadic(mantissa, left)),
        farthest(numbers, b, Q.dyadic(mantissa, right)),
      );
      const corner = Q.mul(Q.ratio(3 * count), product);
      const distance = Q.sub(corner, asRatio(numbers.get(out)));
      expect(Q.compare(distance, asRatio(numbers.radius(out))), `${left} ${right}`).toBeLessThanOrEqual(0);
      expect(numbers.core.sizeBound(out)).toBeGreaterThanOrEqual(Q.log2Abs(corner));
    }
  });
});

test('the radius covers terms that its own sum in doubles rounds away', () => {
  const numbers = numbersOfWidth(4);
  const [wide, narrow, b] = [factor(numbers, []), factor(numbers, []), factor(numbers, [2 ** 23])];
  numbers.widen(wide.address, 1n, 23);
  numbers.widen(narrow.address, 1n, -31);
  const count = MOST_TERMS - 1;
  const list = [
    { a: wide, b, count: 1 },
    { a: narrow, b, count },
  ];
  const corner = Q.add(Q.dyadic(1n, 46), Q.dyadic(BigInt(count), -8));
  expect(Q.compare(corner, asRatio(numbers.radius(sumByTerms(numbers, list, 4))))).toBeLessThanOrEqual(0);
});
