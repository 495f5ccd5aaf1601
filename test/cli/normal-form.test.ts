import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { taylorjet, temporaryFile } from './command.js';

const QUARTIC = 'param k = 1; hamiltonian(q | p) = (p^2 + q^2)/2 + k*q^4/4';
const HENON_HEILES = 'docs/examples/series/henon-heiles.ode';

test('gives exact coefficients by their powers, and times in both kinds of variables', () => {
  const run = taylorjet('normal-form - --degree 6 --arithmetic rational --set k=2 --radius 0.1 --format json', QUARTIC);
  const { normalForm, stability } = JSON.parse(run.stdout);
  expect(normalForm).toEqual({ 0: '0', 1: '1', 2: '3/4', 3: '-17/16' });
  expect(stability.map(({ variables, radius }) => `${variables} ${radius}`)).toEqual(['linear 0.1', 'normal 0.1']);
});

test('shows a resonance, its terms and the integral that is left', () => {
  const { stdout } = taylorjet(`normal-form ${HENON_HEILES} --degree 4 --arithmetic rational --integrals`);
  expect(stdout).toMatch(/resonance +w1 - w2/);
  expect(stdout).toMatch(/r1\^2\*r2\^2\*cos\(2\*theta1 - 2\*theta2\) +-7\/24/);
  expect(stdout).toMatch(/the integral I1 \+ I2 \+ \.\.\. is\n1\/2\*x\^2 \+ 1\/2\*y\^2/);
  expect(stdout).toMatch(/the energy is definite/);
});

test('moves to another equilibrium, and writes CSV', () => {
  const { stdout } = taylorjet(
    'normal-form - --degree 4 --about q=pi --format csv',
    'hamiltonian(q | p) = p^2/2 + cos(q)',
  );
  expect(stdout.trim().split(/\r?\n/)).toEqual(['term,coefficient', '1,-1', 'I1,1', 'I1^2,-0.0625']);
});

test('draws the growth of the integrals', () => {
  const path = temporaryFile('growth.svg', '');
  expect(taylorjet(['normal-form', HENON_HEILES, '--plot', path]).status).toBe(0);
  expect(readFileSync(path, 'utf8')).toMatch(/^<svg.*I1 \+ I2: two-step ratio/);
});

test.each([
  ['-', 'hamiltonian(q | p) = p^2/2 + sin(q)', /not an equilibrium.*--about q=/],
  ['-', 'hamiltonian(q | p) = p^2/2 + cos(q)', /not elliptic/],
  [
    '-',
    'hamiltonian(x, y | u, v) = (u^2 + x^2)/2 + 1.000000001*(v^2 + y^2) + x^2*y',
    /small divisor.*--resonance 2,-1/,
  ],
  [`${HENON_HEILES} --degree 300`, '', /would not fit in memory/],
])('refuses %s %s', (words, text, message) => {
  const { status, stdout, stderr } = taylorjet(`normal-form ${words}`, text);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
});

test('notes the middle of a range, in JSON and on standard error', () => {
  const { stdout, stderr, status } = taylorjet(
    'normal-form - --degree 4 --format json',
    QUARTIC.replace('1', '[1, 3]'),
  );
  expect(JSON.parse(stdout).notes).toMatchObject([{ code: 'middle-of-range' }]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^note: k is a range/)]);
});
