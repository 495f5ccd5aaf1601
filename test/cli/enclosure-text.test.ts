import fc from 'fast-check';
import { expect, test } from 'vitest';
import { enclosureJson } from '../../src/api/enclosure-json.js';
import { parseDecimal } from '../../src/arithmetic/decimal-text.js';
import * as Q from '../../src/arithmetic/exact.js';
import { enclosureCsv, enclosureTables, sharedDigits } from '../../src/cli/enclosure-text.js';
import { bigfloat, decimal, enclose, float64, interval, rational } from '../../src/index.js';
import { endsOf, expectHolds } from '../enclosure/support.js';

test.each([
  ['14.30414624801', '14.30414625449', '14.3041462[480, 545]'],
  ['-0.69553079', '-0.69553012', '-0.695530[79, 12]'],
  ['0.9999', '1.0002', '[0.99990, 1.00020]'],
  ['9.99', '10.02', '[9.990, 10.020]'],
  ['-3e-20', '1e-21', '[-3.0, 0.1]e-20'],
  ['1.2345e30', '1.2346e30', '1.234[50, 60]e+30'],
  ['0.001', '0.004', '[0.0010, 0.0040]'],
  ['2.5', '2.5', '2.5'],
  ['-105.8', '-100', '[-105.8, -100.0]'],
  ['100', '105.8', '[100.0, 105.8]'],
])('[%s, %s] is shown as %s', (lo, hi, shown) => {
  const A = decimal(20);
  expect(sharedDigits(A, interval(A).from(lo, hi))).toBe(shown);
});

test.each([float64, bigfloat(20), decimal(20), rational(20)])('what is shown in $name reads back outward', (A) => {
  const whole = (digits: number) => fc.bigInt(-(10n ** BigInt(digits)), 10n ** BigInt(digits));
  const wholes = fc.integer({ min: 0, max: 22 }).chain(whole);
  const property = fc.property(wholes, wholes, fc.integer({ min: -30, max: 10 }), (start, step, exponent) => {
    const [lo, hi] = step < 0n ? [start + step, start] : [start, start + step];
    const x = interval(A).from(`${lo}e${exponent}`, `${hi}e${exponent}`);
    const shown = sharedDigits(A, x);
    const [, head, low, high, power] = /^(-?\d+\.\d*|)\[(\S+), (\S+)\](e[-+]\d+|)$/.exec(shown) ?? [
      '',
      shown,
      '',
      '',
      '',
    ];
    const read = [low, high].map((tail) => parseDecimal(head + tail + power));
    const ends = endsOf(x);
    expect(Q.compare(read[0], ends[0]) <= 0 && Q.compare(ends[1], read[1]) <= 0, shown).toBe(true);
    const [width, own] = [read, ends].map(([a, b]) => Q.sub(b, a));
    if (own.num > 0n) expect(Q.toDouble(Q.div(width, own)), shown).toBeLessThan(1.25);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('each format holds the truth', () => {
  const result = enclose("x' = -x; x(0) = 0.1", { to: 1, at: [0.5], sensitivity: true });
  const json = JSON.parse(JSON.stringify(enclosureJson(float64, result)));
  expectHolds(json.state.x, 'exp(-1)/10', { width: 3e-17 });
  expectHolds(json.initial.x, '1/10');
  expectHolds(json.samples[0].state.x, 'exp(-1/2)/10');
  expectHolds(json.sensitivity.x.x, 'exp(-1)', { width: 1e-13 });

  const [head, sample, end] = enclosureCsv(float64, result);
  expect(head).toEqual(['t.lo', 't.hi', 'x.lo', 'x.hi', 'dx/dx.lo', 'dx/dx.hi']);
  expect(sample).toEqual(['0.5', '0.5', ...json.samples[0].state.x, '', '']);
  expect(end).toEqual(['1', '1', ...json.state.x, ...json.sensitivity.x.x]);
  expect(enclosureTables(float64, result)[2][1][1]).toMatch(/^0\.0367879441171442\d*\[\d+, \d+\]$/);
});
