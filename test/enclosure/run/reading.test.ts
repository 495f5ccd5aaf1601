import { serialize } from 'node:v8';
import { expect, test } from 'vitest';
import * as Q from '../../../src/arithmetic/exact.js';
import { exactly } from '../../../src/enclosure/numbers/bounds.js';
import { compact } from '../../../src/enclosure/run/reading.js';
import { bigfloat, enclose } from '../../../src/index.js';
import { mpfrBounds } from '../../arithmetic/mpfr.js';

test.each([-3_000_000, 3_000_000])('a value near 2^%d takes little room, and moves only outward, slightly', (size) => {
  const far = (x: Q.Exact) => Q.mul(x, Q.dyadic(1n, size));
  const state = [
    [far(Q.ratio(1, 3)), far(Q.ratio(5, 7))],
    [far(Q.ratio(-1, 3)), Q.ZERO],
    [Q.ratio(-5, 7), Q.ratio(-1, 3)],
    [far(Q.ratio(1n - 2n ** 200n)), far(Q.ratio(-(2n ** 199n) - 1n))],
    [far(Q.ratio(2n ** 199n + 1n)), far(Q.ratio(2n ** 200n - 1n))],
  ] as const;
  const kept = compact({ state }, 80);
  expect(serialize(kept).length).toBeLessThan(1000);
  kept.state.forEach((side, i) =>
    side.forEach((end, k) => {
      const moved = Q.sub(end, state[i][k]);
      expect(Q.sign(moved)).not.toBe(k === 0 ? 1 : -1);
      expect(Q.log2Abs(moved)).toBeLessThanOrEqual(Q.log2Abs(state[i][k]) - 80);
    }),
  );
});

test('bounds under 2^-(2^24) move out to zero and to that size', () => {
  const [tiny, least] = [Q.dyadic(3n, -(2 ** 24) - 50), Q.dyadic(1n, -(2 ** 24))];
  const { state } = compact({ state: [exactly(tiny), exactly(Q.neg(tiny))] }, 80);
  const expected = [Q.ZERO, least, Q.neg(least), Q.ZERO];
  expect(state.flat().map((end, k) => end.num === expected[k].num && end.den === expected[k].den)).not.toContain(false);
});

test('every step of a decay far under the range of doubles holds the exponential', () => {
  const arithmetic = bigfloat(20);
  const { samples } = enclose("y' = -y; y(0) = 1", { to: 1500, everyStep: true, arithmetic });
  expect(samples.length).toBeGreaterThan(100);
  for (const { t, state } of samples.slice(-20)) {
    const [lo, hi] = [state.y.lo, state.y.hi].map((end) => arithmetic.toExact(end));
    const [early, late] = [t.lo, t.hi].map((time) => mpfrBounds('exp', [Q.neg(arithmetic.toExact(time))], 200));
    expect([Q.compare(lo, early[0]), Q.compare(hi, late[1])]).toEqual([-1, 1]);
    expect(Q.toDouble(Q.div(hi, lo)) - 1).toBeLessThan(1e-15);
  }
});
