import { describe, expect, it } from 'vitest';
import { model, refineGrid, solve } from '../../src/index.js';
import { failureOf } from '../support.js';

/** Every way to write some equations: each with its sides either way round, and the list forward and backward. */
function spellings(equations: string[]): string[] {
  const lists = equations.reduce(
    (heads, equation) =>
      heads.flatMap((head) => [equation, equation.split(' = ').reverse().join(' = ')].map((one) => [...head, one])),
    [[] as string[]],
  );
  return lists.flatMap((list) => [list.join('; '), list.toReversed().join('; ')]);
}

/** The least observed order of the fields, against the functions U, V and so on that the text defines. */
function orderOf(text: string, to = 0.1): number {
  const solutions = [...text.matchAll(/\b([A-Z])\([a-z, ]+\)(?= =)/g)];
  const exact = Object.fromEntries(solutions.map(([call, name]) => [name.toLowerCase(), call]));
  return Math.min(...Object.values(refineGrid(text, { exact, nodes: [13, 19], to })[1].order));
}

const grid = (order = 2) => `grid x = 0 .. 1, nodes 11, order ${order}`;
const STARTS = 'u(x, 0) = U(x, 0); v(x, 0) = V(x, 0)';
const OUTER = 'u(0, t) = U(0, t); v(1, t) = V(1, t)';

describe('two layers that meet', () => {
  const layers = `${grid()}; u_t = u_xx; v_t = v_xx; u(x, 0) = 1 - x; v(x, 0) = 0; u(0, t) = 1; v(1, t) = 0`;
  const steady = (conditions) =>
    solve(`${layers}; ${conditions}`, { to: 30, method: 'implicit', tolerance: 1e-12 }).state;

  it.each(spellings(['u(1, t) = v(0, t)', 'u_x(1, t) = 2*v_x(0, t)']))('settle at 1/3: %s', (conditions) => {
    const state = steady(conditions);
    for (const name of ['u[10]', 'v[0]']) expect(state[name]).toBeCloseTo(1 / 3, 10);
  });

  // The resistances 1, 1/4 and 1/2 in series carry the flux 4/7.
  it.each([
    ...spellings(['u_x(1, t) = 4*(v(0, t) - u(1, t))', 'u_x(1, t) = 2*v_x(0, t)']),
    '4*(u(1, t) - v(0, t)) = -u_x(1, t); 4*(u(1, t) - v(0, t)) = -2*v_x(0, t)',
  ])('keep the jump of a contact resistance: %s', (conditions) => {
    const state = steady(conditions);
    expect(state['u[10]']).toBeCloseTo(3 / 7, 10);
    expect(state['v[0]']).toBeCloseTo(2 / 7, 10);
  });

  it.each([2, 4, 6])('keep the order %i', (order) => {
    const text = `${grid(order)}; u_t = u_xx; v_t = v_xx/4; ${STARTS}; ${OUTER}
      U(x, t) = exp(-t)*(cos(x - 1) + sin(x - 1)); V(x, t) = exp(-t)*(cos(2*x) + 2*sin(2*x))
      u(1, t) = v(0, t); u_x(1, t) = v_x(0, t)/4`;
    expect(orderOf(text)).toBeGreaterThan(order - 0.4);
  });

  it('are still refused with a condition too many or too few', () => {
    const code = (conditions) => failureOf(() => model(`${layers}; ${conditions}`)).code;
    expect(code('u(1, t) = v(0, t)')).toBe('too-few-conditions');
    expect(code('u(1, t) = v(0, t); u_x(1, t) = v_x(0, t); v(0, t) = 0')).toBe('too-many-conditions');
  });
});

it('a system of first order is told that wide stencils at its ends may let it grow', () => {
  const waves = 'u_t = -p_x; p_t = -u_x; u(x, 0) = sin(x); p(x, 0) = 0';
  const codes = (text) => solve(text, { to: 0.01 }).notes.map(({ code }) => code);
  expect(codes(`${grid(4)}; ${waves}; u(0, t) = 0; u(1, t) = 0`)).toEqual(['growing-modes']);
  expect(codes(`${grid(2)}; ${waves}; u(0, t) = 0; u(1, t) = 0`)).toEqual([]);
  expect(codes(`${grid(4)}, periodic; ${waves}`)).toEqual([]);
});

describe('a solution that passes from one field to the next converges', () => {
  const along = (formula) => `U(x, t) = ${formula}; V(x, t) = U(x + 1, t); ${STARTS}`;
  const joined = (...subscripts) => subscripts.map((of) => `u${of}(1, t) = v${of}(0, t)`).join('; ');
  const RATES = 'u_t(x, 0) = U_t(x, 0); v_t(x, 0) = V_t(x, 0)';

  it.each(
    Object.entries({
      'with the flow': `u_t = -u_x; v_t = -v_x; ${along('sin(x - t)')}; u(0, t) = U(0, t); ${joined('')}`,
      upwind: `u_t = -upwind(u, x, 1); v_t = -upwind(v, x, 1); ${along('sin(x - t)')}; u(0, t) = U(0, t); ${joined('')}`,
      'as a wave': `u_tt = u_xx; v_tt = v_xx; ${along('sin(x - t)')}; ${RATES}; ${OUTER}; ${joined('', '_x')}`,
      'past a point mass': `u_tt = u_xx; v_tt = v_xx; U(x, t) = cos(t)*cos(x - 1); V(x, t) = cos(t)*(cos(x) - sin(x))
        ${STARTS}; ${RATES}; ${OUTER}; ${joined('')}; u_tt(1, t) = v_x(0, t) - u_x(1, t)`,
      'along a beam': `u_tt = -u_xxxx; v_tt = -v_xxxx; ${along('sin(x - t)')}; ${RATES}; ${OUTER}
        u_x(0, t) = U_x(0, t); v_x(1, t) = V_x(1, t); ${joined('', '_x', '_xx', '_xxx')}`,
      'as a system of first order': `u_t = -p_x; p_t = -u_x; v_t = -q_x; q_t = -v_x; ${along('sin(x - t)')}
        p(x, 0) = U(x, 0); q(x, 0) = V(x, 0); ${OUTER}; ${joined('')}; p(1, t) = q(0, t)`,
      'through three layers': `u_t = u_xx; v_t = v_xx; w_t = w_xx; ${along('exp(-t)*sin(x)')}; w(x, 0) = U(x + 2, 0)
        u(0, t) = 0; w(1, t) = U(3, t); ${joined('', '_x')}; v(1, t) = w(0, t); v_x(1, t) = w_x(0, t)`,
      'round a ring': `u_t = u_xx; v_t = v_xx; ${along('exp(-pi^2*t)*sin(pi*x + 1)')}; ${joined('', '_x')}
        v(1, t) = u(0, t); v_x(1, t) = u_x(0, t)`,
    }),
  )('%s', (_, text) => {
    expect(orderOf(`${grid(4)}; ${text}`, 0.2)).toBeGreaterThan(2.5);
  });

  it('over two axes', () => {
    const text = `${grid()}; grid y = 0 .. 2*pi, nodes 8, periodic; u_t = u_xx + u_yy; v_t = v_xx + v_yy
      U(x, y, t) = exp(-2*t)*sin(x)*sin(y); V(x, y, t) = U(x + 1, y, t); u(x, y, 0) = U(x, y, 0); v(x, y, 0) = V(x, y, 0)
      u(0, y, t) = 0; v(1, y, t) = V(1, y, t); u(1, y, t) = v(0, y, t); u_x(1, y, t) = v_x(0, y, t)`;
    expect(orderOf(text, 0.02)).toBeGreaterThan(1.6);
  });
});
