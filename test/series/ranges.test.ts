import { expect, test } from 'vitest';
import { expand, normalForm, transport } from '../../src/api/series.js';
import { bigfloat, float64, interval } from '../../src/index.js';
import { expectDigits, failureOf } from '../support.js';

const arithmetic = interval(float64);
const TILTED = 'param a = [0, 0.05]; hamiltonian(q | p) = p^2/2 + q^2/2 + q^3 + a*q';
const NESTED = "param a = [1, 2]; param b = a +- 0.1; x' = b; y' = t; x(0) = 0; y(0) = [0, 1]";
const codesOf = ({ notes }) => notes.map(({ code }) => code);

test('a normal form follows an equilibrium that moves with a parameter', () => {
  const form = normalForm(TILTED, { degree: 4, arithmetic });
  const [{ lo, hi }] = form.frequencies;
  expect([lo > 0.7, lo <= 0.4 ** 0.25, hi >= 1, hi < 1.1]).toEqual([true, true, true, true]);
  expect(codesOf(form)).toEqual(['equilibrium-enclosed']);
});

test('a normal form is refused where the equilibrium may vanish', () => {
  const failure = failureOf(() => normalForm(TILTED, { degree: 4, arithmetic, params: { a: [0, 0.09] } }));
  expect(failure.code).toBe('not-equilibrium');
});

test('an irrational equilibrium costs no digits and no note', () => {
  const I = interval(bigfloat(30));
  const form = normalForm('hamiltonian(q | p) = p^2/2 + cos(q)', { degree: 4, arithmetic: I, about: { q: 'pi' } });
  expect(I.contains(I.from('-0.0625 +- 1e-29'), form.inActions.coefficient([2]))).toBe(true);
  expect(form.notes).toEqual([]);
});

test('a resonance that intervals cannot rule out is kept, and noted', () => {
  const text = 'param k = 1; hamiltonian(x, y | px, py) = (px^2 + py^2 + x^2 + k*y^2)/2 + x^2*y^2';
  expect(normalForm(text, { degree: 4, arithmetic }).notes).toEqual([]);
  const form = normalForm(text, { degree: 4, arithmetic, params: { k: [0.9, 1.2] } });
  expect([form.resonances, codesOf(form)]).toEqual([[[1, -1]], ['possible-resonance']]);
});

test('an expansion holds nested ranges and a range of time', () => {
  const { rates, notes } = expand(NESTED, { degree: 1, arithmetic, time: [1, 2] });
  expect(rates.x.constant).toEqual({ lo: expect.closeTo(0.9, 14), hi: expect.closeTo(2.1, 14) });
  expect([rates.y.constant, notes]).toEqual([{ lo: 1, hi: 2 }, []]);
});

test('other arithmetics note the middles that they take', () => {
  const results = [
    [expand(NESTED, { degree: 1, time: [1, 2] }), /^the time, a and b are/],
    [transport(NESTED, { degree: 1, variables: ['y', 'a'], to: 1 }), /^y, a and b are/],
    [normalForm(TILTED, { degree: 4, params: { a: '0 +- 0.01' } }), /^a is/],
  ];
  for (const [{ notes }, message] of results)
    expect(notes).toEqual([{ code: 'middle-of-range', message: expect.stringMatching(message) }]);
  expect(expand("x' = x", { degree: 1 }).notes).toEqual([]);
});

test('a constant whose terms cancel keeps its digits in an expansion', () => {
  expectDigits(expand("x' = (tanh(50) - 1)*x", { degree: 1 }).rates.x.coefficient([1]), '-2/(exp(100) + 1)', 15);
});
