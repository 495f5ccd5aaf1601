import { expect, test } from 'vitest';
import { ballBounds, balls } from '../../../src/arithmetic/elementary/ball.js';
import { point } from '../../../src/arithmetic/elementary/ball-operations.js';
import * as Q from '../../../src/arithmetic/exact.js';
import { around, contains, radius } from '../../../src/enclosure/numbers/bounds.js';
import { DoubleBall } from '../../../src/enclosure/numbers/double-ball.js';
import { ballAround, exactCentre } from '../../../src/enclosure/numbers/real.js';
import { mpfrBounds } from '../../arithmetic/mpfr.js';

const CENTRES = [
  new DoubleBall(0, 0, 0),
  new DoubleBall(1, Number.MIN_VALUE, 0),
  new DoubleBall(-1 / 3, 2 ** -56 / 3, 0),
  new DoubleBall(1e308, -1e-308, 0),
  new DoubleBall(-3 * Number.MIN_VALUE, 0, 0),
  point(0n, 5000),
  point(1n, -5000),
  point(2n ** 400n - 1n, -400),
  point(-(2n ** 400n) - 1n, 3000),
];
const LOG2_RADII = [-9000.3, -1074.5, -500.1, -110.7, -89, -1e-300, 0, 1 - 2 ** -53, 0.5, 1023.9, 9000 - 2 ** -39];

test.each([24, 85, 300])('a ball of %d bits around a centre holds all within the radius, and little more', (bits) => {
  for (const x of CENTRES)
    for (const log2 of [-Infinity, ...LOG2_RADII]) {
      const centre = exactCentre(x);
      const reach = log2 === -Infinity ? Q.ZERO : mpfrBounds('exp2', [Q.fromDouble(log2)], 80)[1];
      const bounds = ballBounds(ballAround(x, log2, balls(bits)));
      expect(contains(bounds, around(centre, reach)), `${Q.log2Abs(centre)} ${log2}`).toBe(true);
      const rounding = Q.log2Abs(centre) - Math.min(bits, 100);
      expect(Q.log2Abs(radius(bounds))).toBeLessThanOrEqual(Math.max(log2, rounding) + 0.1);
    }
});
