import { expect, test } from 'vitest';
import { sizeLimitOr } from '../../src/arithmetic/bigint-limit.js';
import * as Q from '../../src/arithmetic/exact.js';
import { bigfloat } from '../../src/index.js';

const SIZE_LIMIT = expect.objectContaining({ name: 'ArithmeticError', code: 'size-limit' });

test("a BigInt past this engine's limit is our error", () => {
  expect(() => Q.dyadic(1n, -(2 ** 31))).toThrow(SIZE_LIMIT);
  const huge = bigfloat(1).withDigits(1e9);
  expect(() => huge.div(huge.one, huge.fromInteger(3))).toThrow(SIZE_LIMIT);
});

test.each([
  new RangeError('BigInt is too large to allocate'),
  'out of memory',
  new RangeError('Out of memory: BigInt generated from this operation is too big'),
])('so is the refusal of SpiderMonkey or JavaScriptCore: %s', (error) => {
  expect(sizeLimitOr(error)).toEqual(SIZE_LIMIT);
});

test('other errors pass as they are', () => {
  for (const error of [
    new RangeError('Maximum call stack size exceeded'),
    new SyntaxError('Cannot convert x to a BigInt'),
  ])
    expect(sizeLimitOr(error)).toBe(error);
});
