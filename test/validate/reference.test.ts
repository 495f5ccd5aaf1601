import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { problems, reference } from '../../src/validate/index.js';
import { expectDigits, failureOf } from '../support.js';

test("Kepler's problem agrees with Kepler's equation", () => {
  const Long = Decimal.clone({ precision: 90 });
  let anomaly = new Long(20);
  for (let k = 0; k < 9; k++)
    anomaly = anomaly.minus(anomaly.minus(anomaly.sin().div(2)).minus(20).div(anomaly.cos().div(-2).plus(1)));
  const { x, y } = reference(problems.kepler, { digits: 70 });
  expectDigits(x, anomaly.cos().minus(0.5).toString(), 70);
  expectDigits(y, anomaly.sin().mul(Long.sqrt(0.75)).toString(), 70);
});

test('a value that is zero is given as zero, and a small one with all its digits', () => {
  const { x, y } = reference(problems.kepler, { to: '2*pi', digits: 25 });
  expect([String(x), String(y)]).toEqual(['0.5', '0']);
  expectDigits(reference("x'' = -x; x(0) = 0; x'(0) = 1", { to: 'pi - 1e-25' }).x, 'sin(1e-25)', 30);
  expectDigits(reference("y' = y; y(pi) = 1", { to: -1 }).y, 'exp(-1 - pi)', 30);
});

test("Arenstorf's orbit closes", () => {
  const { x, vy } = reference(problems.arenstorf);
  expectDigits(x, '0.994', 25);
  expectDigits(vy, '-2.00158510637908252240537862224', 23);
});

test('the Pleiades end where the Test Set for IVP Solvers has them', () => {
  const { x1, x2, y1 } = reference(problems.pleiades, { digits: 16 });
  expectDigits(x1, '0.3706139143970502', 13);
  expectDigits(x2, '3.237284092057233', 13);
  expectDigits(y1, '-3.943437585517392', 13);
});

test('a chaotic problem gets the digits that were asked for', () => {
  const [short, long] = [20, 30].map((digits) => reference(problems.lorenz, { digits, to: 40 }));
  expectDigits(short.x, String(long.x), 19.3);
  expect(failureOf(() => reference(problems.lorenz, { digits: 20, maxDigits: 20, to: 80 })).code).toBe('no-reference');
});

test.each(Object.entries(problems))('%s has a source, and keeps its invariants', (_, { model, to, source }) => {
  expect(source).not.toBe('');
  const { invariants, t } = solve(model, { to });
  expect(t).toBe(Number(to));
  for (const { drift } of Object.values(invariants)) expect(drift).toBeLessThan(1e-8);
});

test('a value that cancels has its digits, and one that is given as zero a note', () => {
  const tiny = reference("x' = cos(t) + 1e-70; x(0) = 0", { to: 'pi', digits: 10 });
  expectDigits(tiny.x, 'pi*1e-70', 9.3);
  expect(tiny.notes).toEqual([]);
  const zero = reference("x' = cos(t); x(0) = 0", { to: 'pi', digits: 10 });
  expect([JSON.stringify(zero), zero.notes[0].code]).toEqual(['{"x":"0"}', 'near-zero']);
  expect(String(reference("notes' = 1; notes(0) = 0", { to: 2 }).notes)).toBe('2');
});
