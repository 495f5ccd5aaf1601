import { afterEach, describe, expect, test, vi } from 'vitest';
import { ballBounds, balls, type Ball } from '../../src/arithmetic/elementary/ball.js';
import * as Q from '../../src/arithmetic/exact.js';
import { horner } from '../../src/arithmetic/horner.js';
import { createProvedJet, type ProvedJet } from '../../src/jet/limb/proved.js';
import { lower } from '../../src/jet/lower/index.js';
import { Recurrences } from '../../src/jet/recurrences.js';
import type { Tape } from '../../src/jet/tape.js';
import { f, LORENZ, scalarsOf, t, tapeOf, x, y } from './limb-support.js';
import { randomModel } from './random-models.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 56);

function holds(ball: Ball, value: Q.Exact): boolean {
  const [lo, hi] = ballBounds(ball);
  return Q.compare(lo, value) <= 0 && Q.compare(value, hi) <= 0;
}

const middle = ({ mid, exponent }: Ball): Q.Exact => Q.dyadic(mid, exponent);
const log2Radius = ({ rad, exponent }: Ball): number => Q.log2Abs(Q.dyadic(rad, exponent));

function expanded(
  tape: Tape,
  state: Ball[],
  { order = 20, bits = 100, log2Reach = -4, time = Q.ZERO } = {},
): ProvedJet {
  const jet = createProvedJet(tape, { order, bits }) as ProvedJet;
  const A = balls(bits + 16);
  jet.setScalars(scalarsOf(tape, A));
  expect(jet.expand(state, () => A.fromExact(time), log2Reach)).toBe(-1);
  return jet;
}

/** Holds a jet to the recurrences on BigInt balls with far more bits, and gives the least good bits of its polynomials. */
function check(seed: number, bits: number, log2Reach: number): number {
  const { variables, rates, initial } = randomModel(seed, { badlyScaled: seed % 2 === 1 });
  const tape = lower({ variables, rates });
  const [order, time, step] = [8 + (seed % 11), Q.ratio(1, 7), Q.ratio(seed % 4 < 2 ? -1 : 1, 32 + (seed % 2))];
  const state = initial.map((value) => ({ ...balls(bits).fromExact(value), rad: 0n }));
  const jet = expanded(tape, state, { order, bits, log2Reach, time });
  const fine = balls(bits + 300);
  const truth = new Recurrences(tape, fine);
  truth.scalars = scalarsOf(tape, fine);
  truth.expand(
    truth.values(state, () => fine.fromExact(time)),
    order,
  );
  truth.series.forEach((series, slot) =>
    series.forEach((c, n) => {
      const ball = jet.coefficient(slot, n);
      const place = `seed ${seed}, slot ${slot}, order ${n}`;
      expect(ball.rad === 0n ? holds(c, middle(ball)) : holds(ball, middle(c)), place).toBe(true);
      if (ball.rad > 0n || ball.mid !== 0n)
        expect(jet.log2Bound(slot, n), place).toBeGreaterThanOrEqual(Q.log2Abs(middle(c)));
      expect(jet.log2Bound(slot, n), place).toBeLessThanOrEqual(fine.log2Abs(ball) + 1 / 32);
    }),
  );
  const good = jet.evaluate(step).map((ball, i) => {
    expect(holds(ball, middle(horner(fine, truth.series[i], fine.fromExact(step)))), `seed ${seed}`).toBe(true);
    return Q.log2Abs(initial[i]) - log2Radius(ball);
  });
  return Math.min(...good);
}

afterEach(() => vi.restoreAllMocks());

describe('a proved jet', () => {
  test('holds the jets of random models, and is narrow', () => {
    for (let seed = 0; seed < RUNS; seed++) {
      const bits = [30, 83, 128, 256, 700][seed % 5];
      expect(check(seed, bits, -5), `seed ${seed}`).toBeGreaterThan(bits);
    }
  });

  test('stays true when the reach is far too short', () => {
    for (let seed = 0; seed < RUNS / 2; seed++) check(seed, 120, -200);
  });

  test('stays true when Math is slightly wrong', () => {
    const { round, sign } = Math;
    vi.spyOn(Math, 'sign').mockImplementation((value) => sign(value) * (1 + 2 ** -20));
    vi.spyOn(Math, 'round').mockImplementation((value) => round(value + 0.1));
    for (let seed = 0; seed < 28; seed++) check(seed, 120, -5);
  });

  test.each([80, 1000, 3300])('holds exact rational series at %d bits', (bits) => {
    // x = 1/(3 - t) and y = (1 + t/5)^(-5/2)
    const tape = tapeOf(f('mul', x, x), f('div', y, f('add', -2, f('mul', Q.ratio(-2, 5), t))));
    const order = 60;
    const jet = expanded(tape, [balls(bits).fromExact(Q.ratio(1, 3)), balls(bits).one], { order, bits, log2Reach: -1 });
    const step = Q.ratio(3, 7);
    let [terms, sums] = [
      [Q.ratio(1, 3), Q.ONE],
      [Q.ZERO, Q.ZERO],
    ];
    for (let n = 0; n <= order; n++) {
      sums = sums.map((sum, i) => Q.add(sum, terms[i]));
      terms = [Q.ratio(1, 3), Q.ratio(-5 - 2 * n, 10 * (n + 1))].map((r, i) =>
        Q.reduce(Q.mul(terms[i], Q.mul(r, step))),
      );
    }
    jet.evaluate(step).forEach((ball, i) => {
      expect(holds(ball, sums[i])).toBe(true);
      expect(log2Radius(ball)).toBeLessThan(-bits);
    });
  });

  test('holds the jet from every corner of wide balls', () => {
    const tape = tapeOf(
      f('div', f('sin', y), f('sqrt', x)),
      f('mul', f('exp', x), f('log', y), f('pow', x, Q.ratio(-3, 2))),
    );
    const state = [5000n, 7000n].map((mid) => ({ mid, rad: 20n, exponent: -12 }));
    const wide = expanded(tape, state).evaluate(Q.ratio(1, 20));
    for (const corner of [0, 1, 2, 3]) {
      const point = state.map((ball, i) => ({ ...ball, mid: ball.mid + ((corner >> i) & 1 ? 20n : -20n), rad: 0n }));
      const values = expanded(tape, point).evaluate(Q.ratio(1, 20));
      expect(values.map((value, i) => holds(wide[i], middle(value)))).toEqual([true, true]);
    }
  });

  test('keeps an exact zero', () => {
    const jet = expanded(LORENZ, [0, 0, 27].map(balls(100).fromInteger));
    expect([jet.log2Bound(0, 20), jet.log2Bound(1, 7)]).toEqual([-Infinity, -Infinity]);
    expect(jet.evaluate(Q.ratio(1, 3))[0]).toMatchObject({ mid: 0n, rad: 0n });
  });

  test.each([f('div', y, x), f('sqrt', x), f('log', x), f('pow', x, Q.ratio(-1, 3))])(
    'refuses a ball that meets zero',
    (rate) => {
      const tape = tapeOf(rate, x);
      const A = balls(100);
      const jet = createProvedJet(tape, { order: 5, bits: 100 }) as ProvedJet;
      jet.setScalars(scalarsOf(tape, A));
      for (const mid of [0n, 1n, 4n])
        expect(jet.expand([{ mid, rad: 4n, exponent: -70 }, A.one], () => A.zero, -4)).toBeGreaterThan(1);
      expect(jet.expand([A.one, A.one], () => A.zero, -4)).toBe(-1);
    },
  );
});
