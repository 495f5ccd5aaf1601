import * as Q from '../../arithmetic/exact.js';
import type { Expression } from '../../model/expression.js';
import { difference, exactly, greater, lesser, magnitude, product, type Bounds } from '../numbers/bounds.js';
import { rangesOver, type Box } from '../setup/ranges.js';
import { ifDefined } from '../../support/errors.js';

function sizes(bounds: Bounds): Bounds {
  const [lo, hi] = bounds;
  return [Q.sign(lo) * Q.sign(hi) <= 0 ? Q.ZERO : lesser(Q.abs(lo), Q.abs(hi)), magnitude(bounds)];
}

/** Bounds of an invariant at the start, and of its largest change at later boxes. Undefined if it may have no value. */
export function invariantBounds(
  expression: Expression,
  [start, ...later]: readonly Box[],
  bits: number,
): { initial: Bounds; drift: Bounds } | undefined {
  return ifDefined(() => {
    const [initial] = rangesOver([expression], start, bits);
    const change = later
      .map((box) => sizes(difference(rangesOver([expression], box, bits)[0], initial)))
      .reduce((a, b) => [greater(a[0], b[0]), greater(a[1], b[1])], exactly(Q.ZERO));
    const [least, most] = sizes(initial);
    return { initial, drift: least.num === 0n ? change : product(change, [Q.div(Q.ONE, most), Q.div(Q.ONE, least)]) };
  });
}
