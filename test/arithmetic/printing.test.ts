import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import { Fraction } from 'fraction.js';
import { expect, test } from 'vitest';
import {
  bigfloat,
  bigjs,
  complex,
  decimal,
  enclose,
  float64,
  interval,
  jet,
  periodic,
  quadrature,
  rational,
  solve,
} from '../../src/index.js';
import { check } from '../../src/validate/index.js';
import { expectHolds } from '../enclosure/support.js';

const DECAY = "x' = -x; x(0) = 1";
const CYCLE = "x' = x*(1 - x^2 - y^2) - y; y' = y*(1 - x^2 - y^2) + x; x(0) = 1; y(0) = 0";
const ROUNDED = [float64, bigfloat(30), decimal(30), bigjs(30), rational(30)];
const json = (result) => JSON.parse(JSON.stringify(result));

test.each(ROUNDED)('bounds in $name are bounds however they are printed', (arithmetic) => {
  const results = [
    [enclose(DECAY, { to: 1, arithmetic }), ({ state }) => state.x, 'exp(-1)'],
    [enclose(DECAY, { to: 100, initial: { x: -1 }, arithmetic }), ({ state }) => state.x, '-exp(-100)'],
    [enclose("x' = 0; x(0) = 1/3", { to: 1, arithmetic }), ({ state }) => state.x, '1/3'],
    [quadrature('1/t', { from: 1, to: 2, prove: true, arithmetic }), ({ value }) => value, 'log(2)'],
    [periodic(CYCLE, { period: 6.3, prove: true, arithmetic }), ({ period }) => period, '2*pi'],
  ] as const;
  for (const [result, pick, truth] of results) {
    const { lo, hi } = pick(result);
    const stored = pick(json(result));
    const logged = [lo, hi].map((end) => inspect(end).replace(/^\w+\((.*)\)$/, '$1'));
    const width = Math.abs(Number(lo)) * 10 ** (3 - arithmetic.digits);
    for (const texts of [[lo, hi], [stored.lo, stored.hi], logged]) expectHolds(texts.map(String), truth, { width });
  }
});

test.each([...ROUNDED, rational()])('results in $name go into JSON', (arithmetic) => {
  const model = "x' = 1/4; x(0) = 1";
  expect(Number(json(solve(model, { to: 4, arithmetic })).state.x)).toBe(2);
  expect(Number(json(solve(model, { to: 4, arithmetic: complex(arithmetic) })).state.x.re)).toBe(2);
  expect(Number(json(jet(model, { order: 2, arithmetic: interval(arithmetic) })).coefficients.x[0].hi)).toBe(1);
  expect(Number(json(check(model, [[4, 5]], { arithmetic })).maxError)).toBe(3);
});

test("fractions print as their arithmetic does, and a caller's stay as they were", () => {
  const third = rational().fromExact({ num: -1n, den: 3n });
  expect(JSON.stringify([third, rational(5).fromExact({ num: 2n, den: 3n })])).toBe('["-1/3","0.66667"]');
  deepStrictEqual(third, new Fraction(-1, 3));
  expect(rational(400).pi()).toBeInstanceOf(Fraction);
  expect(Number(rational(400).pi())).toBe(Math.PI);
  expect(['toJSON' in new Fraction(1, 3), String(new Fraction(1, 3))]).toEqual([false, '0.(3)']);
});
