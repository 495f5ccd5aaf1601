import { describe, it } from 'vitest';
import { bigfloat, solve } from '../../src/index.js';
import { expectDigits } from '../support.js';

describe.each([
  [{}, 10],
  [{ control: 'jorba-zou' }, 10],
  [{ method: 'implicit' }, 10],
  [{ method: 'implicit', arithmetic: bigfloat(20), tolerance: 1e-12 }, 10],
  [{ method: 'fehlberg', tolerance: 1e-10 }, 7],
  [{ method: 'nystrom', tolerance: 1e-8 }, 5],
])('no pulse is stepped over with %o', (options, digits) => {
  it.each([
    ['2^(-u^2)', 'sqrt(pi/log(2))'],
    ['u^2*exp(-u^2)', 'sqrt(pi)/2'],
    ['tanh(u + 1) - tanh(u - 1)', '4'],
    ['1/(1 + u^8)', 'pi/4/sin(pi/8)'],
  ])('%s of a variable', (shape, area) => {
    const text = `s' = 1; s(0) = 0; u = 1e4*(s - 3.3); y' = cos(t) + 1e4*(${shape}); y(0) = 0`;
    expectDigits(solve(text, { to: 10, ...options }).state.y, `sin(10) + ${area}`, digits);
  });

  it('a product that peaks where none of its factors does', () => {
    const { state } = solve("y' = (2*sin(t))^100*cos(t)^100; y(0.03) = 1", { to: '0.03 + pi', ...options });
    expectDigits(state.y, '1 + pi*exp(sum(log(1 - 1/(2*i)), i = 1, 50))', digits);
  });

  it.each([
    ['exp(-1e6*t)', '1'],
    ['exp(1e6*(t - 1))', '1'],
  ])('%s, on an end of the run', (shape, area) => {
    expectDigits(solve(`y' = 1e6*${shape}; y(0) = 1`, { to: 1, ...options }).state.y, `1 + ${area}`, digits - 1);
  });
});

it('no pulse is stepped over on a complex path', () => {
  const { state } = solve("y' = sin(t)^100; y(0.03) = 1", { path: ['0.03 + 3*pi'] });
  expectDigits(state.y.re, '1 + 3*pi*exp(sum(log(1 - 1/(2*i)), i = 1, 50))', 13);
});
