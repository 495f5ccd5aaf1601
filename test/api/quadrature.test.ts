import { readFileSync } from 'node:fs';
import { init } from 'gmp-wasm';
import { describe, expect, it } from 'vitest';
import * as Q from '../../src/arithmetic/exact.js';
import { exactOf } from '../../src/arithmetic/numeric.js';
import { bigfloat, decimal, float64, model, quadrature, rational } from '../../src/index.js';
import { constantBounds, constantOf } from '../../src/model/constant.js';
import { expectHolds as expectEncloses } from '../enclosure/support.js';
import { expectDigits, failureOf } from '../support.js';

const SINE = "param w = 1; y'' = -w^2*y; y(0) = 0; y'(0) = w; square = y^2";

function expectHolds({ lo, hi }, closedForm, digits) {
  const [low, high] = constantBounds(constantOf(closedForm), new Map(), 600);
  expect(Q.compare(exactOf(lo), low) <= 0 && Q.compare(high, exactOf(hi)) <= 0).toBe(true);
  for (const end of [lo, hi]) expectDigits(end, closedForm, digits);
}

const INTEGRALS = [
  ['exp(-t^2)', { from: 0, to: 3 }, 'sqrt(pi)/2*erf(3)'],
  ['1/(1 + 25*x^2)', { variable: 'x', from: 1, to: -1 }, '-2/5*atan(5)'],
  ['t*sin(k*t)', { from: 0, to: 'pi', params: { k: 31 } }, 'pi/31'],
  ['log(t)', { from: '1e-3', to: 2 }, '2*log(2) - 2 - 1e-3*log(1e-3) + 1e-3'],
  ['square', { model: SINE, to: 2, params: { w: 3 } }, '1 - sin(12)/12'],
  ["k*y*y'", { model: model(SINE), from: 0, to: 1, params: { k: 2 } }, 'sin(1)^2'],
  ['y', { model: SINE, from: -1, to: 2 }, 'cos(1) - cos(2)'],
  ['y', { model: SINE, from: -1, to: 0 }, 'cos(1) - 1'],
  ["y'/y", { model: SINE, from: 1, to: 2 }, 'log(sin(2)/sin(1))'],
  ["y'/y", { model: SINE, from: -2, to: -1 }, 'log(sin(1)/sin(2))'],
];

describe('quadrature', () => {
  it.each(INTEGRALS)('finds and encloses the integral of %s', (integrand, options, value) => {
    for (const arithmetic of [float64, bigfloat(50)]) {
      expectDigits(quadrature(integrand, { ...options, arithmetic }).value, value, arithmetic.digits - 4);
      expectHolds(quadrature(integrand, { ...options, arithmetic, prove: true }).value, value, arithmetic.digits - 6);
    }
  });

  it('proves the digits that are asked for', () => {
    expectHolds(quadrature('4/(1 + t^2)', { from: 0, to: 1, correctDigits: 60 }).value, 'pi', 60);
    expectHolds(quadrature('y', { model: SINE, from: 1, to: 2, correctDigits: 30 }).value, 'cos(1) - cos(2)', 30);
  });

  // Over the whole line it is sqrt(pi) exp(-100), and the tails past 12 are under 1e-63.
  it.each([
    ['exp(-t^2)*cos(20*t)', { from: -12, to: 12 }, 'sqrt(pi)*exp(-100)'],
    ['1e-200*(cos(t) + 1e-60)', { from: 0, to: 'pi' }, 'pi*1e-260'],
    ['y + 1e-40', { model: SINE, from: -1, to: 1 }, '2e-40'],
    ['y + 1e-40', { model: SINE, from: 1, to: '1 + 2*pi' }, '2e-40*pi'],
  ])('proves the digits of %s, which cancels', (integrand, options, truth) => {
    const { value, notes } = quadrature(integrand, { ...options, correctDigits: 10 });
    for (const end of [value.lo, value.hi]) expectDigits(end, truth, 10);
    expect(notes).toEqual([]);
  });

  it('notes an integral that cannot be told from zero, and no other variable', () => {
    for (const options of [
      { from: 0, to: '2*pi' },
      { from: -1, to: 1, model: SINE },
    ]) {
      const { value, notes } = quadrature('sin(t)', { ...options, correctDigits: 10 });
      expectEncloses(value, '0', { width: 1e-110 });
      expect(notes).toEqual([{ code: 'near-zero', message: expect.stringMatching(/^the integral cannot be told/) }]);
    }
    expect(quadrature('y', { model: SINE, to: 'pi', correctDigits: 10 }).notes).toEqual([]);
    const ranging = { model: SINE, from: 1, to: 2, params: { w: [1, 1.01] } };
    expect(quadrature('y', ranging).notes).toMatchObject([{ code: 'middle-of-range' }]);
    expect(failureOf(() => quadrature('y', { ...ranging, correctDigits: 10 })).code).toBe('too-few-digits');
  });

  it('takes other arithmetics, kinks, events, grids and contours', () => {
    expect(quadrature('t^3', { from: 0, to: '2/3', arithmetic: rational() }).value.toFraction()).toBe('4/81');
    expectDigits(quadrature('1/t', { from: 1, to: 2, arithmetic: decimal(20) }).value, 'log(2)', 18);
    expectDigits(quadrature('abs(sin(t))', { from: 1, to: '3*pi' }).value, '5 + cos(1)', 14);
    const arch = quadrature('y', { model: `${SINE}; event down: y = 0 falling stop`, from: 1, to: 9 });
    expectDigits(arch.value, '1 + cos(1)', 14);
    expect(arch.stoppedBy).toBe('down');
    const heat = 'grid x = 0 .. 1, nodes 5, order 2; u_t = u_xx; u(x, 0) = x; u(0, t) = 0; u(1, t) = 1';
    expectDigits(quadrature('u[2]', { model: heat, to: 1 }).value, '1/2', 14);
    const { re, im } = quadrature('exp(z)/z^3', { variable: 'z', from: 'i', path: [-1, '-i', 1, 'i'] }).value;
    expectDigits(re, '0', 14);
    expectDigits(im, 'pi', 14);
  });

  it("gives Chang and Corliss's integral of a solution", () => {
    const source = "f'' = -f'*f - f; f(0) = -0.045; f'(0) = 0.25";
    const { value } = quadrature('f^2', { model: source, to: 1, arithmetic: bigfloat(32) });
    expectDigits(value, '0.01031922153419793895272320697761643095', 30);
  });

  it("gives their integral of Bessel functions, as Lommel's formula does with MPFR", async () => {
    const gmp = await init();
    const context = gmp.getContext({ precisionBits: 200 });
    // r^2 (C_n^2 - C_(n-1) C_(n+1)) / 2 is the integral of r C_n^2, and r^2 (C_0 C_2 + C_1^2) / 2 - C_0^2 that of r C_0 C_2.
    const primitive = (text) => {
      const r = context.Float(text);
      const [c0, c1, c2, c3] = [0, 1, 2, 3].map((n) => r.jn(n).add(r.yn(n).mul('0.06')));
      const squares = c0.mul(c0).add(c1.mul(c1)).add(c2.mul(c2)).sub(c1.mul(c3));
      const cross = c0.mul(c0).add(c1.mul(c1)).mul(r).mul(r).div(-2).sub(c0.mul(c0));
      return squares.mul(r).mul(r).div(2).sub(cross.mul(2));
    };
    const expected = primitive('5').sub(primitive('0.4')).toString();
    context.destroy();
    const options = { model: readFileSync('docs/examples/bessel.ode', 'utf8'), from: 0.4, to: 5 };
    expectDigits(quadrature('t*f^2', options).value, expected, 14);
    expectHolds(quadrature('t*f^2', { ...options, correctDigits: 30 }).value, expected, 30);
  });

  it.each([
    ['1/t', { from: -1, to: 1 }, 'division-by-zero', /^integrand:1:2: the divisor reaches zero/],
    ['x^2', { from: 0, to: 1 }, 'unknown-name', /^integrand:1:1: .*"x"/],
    ['y', { model: SINE, to: 1, params: { W: 2 } }, 'unknown-name', /"W"/],
    ['t', { to: 1 }, 'missing-option', /limits/],
    ['t', { from: 0, to: Infinity }, 'invalid-number', /finite/],
    ['t; y = 1', { from: 0, to: 1 }, 'syntax', /integrand/],
    ['t', { from: 0, path: ['i'], prove: true }, 'not-supported', /path/],
    [(t) => t, { from: 0, to: 1 }, 'invalid-option', /in a string/],
  ])('says what is wrong with %s', (integrand, options, code, message) =>
    expect(failureOf(() => quadrature(integrand, options))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    }),
  );
});

it("proves an integral from a limit that can hardly be told from the model's start", () => {
  const options = { model: "x' = 1; x(0) = 0", prove: true, arithmetic: bigfloat(20) } as const;
  // tan(sin x) - sin(tan x) = x^7/30 + O(x^9)
  const from = 'tan(sin(1e-200)) - sin(tan(1e-200))';
  expectEncloses(quadrature('1', { ...options, from, to: '1e-1400' }).value, '29/30*1e-1400');
  expectEncloses(quadrature('x', { ...options, from: 'sin(pi)', to: 1 }).value, '1/2', { width: 1e-19 });
});
