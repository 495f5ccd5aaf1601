import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ensemble } from '../../src/ensemble/index.js';
import * as T from '../../src/index.js';
import { transport } from '../../src/api/series.js';
import { check } from '../../src/validate/index.js';
import { taylorjet, temporaryFile } from '../cli/command.js';
import { expectDigits, failureOf } from '../support.js';

const WAVE = "x' = y; y' = -x";
const TIED = `${WAVE}; x(0) = 1; y(0) = 2*x(0)`;
/** x(1) for x(0) = 1: cos 1 + 2 sin 1. */
const END = Math.cos(1) + 2 * Math.sin(1);
const expectInside = ({ lo, hi }, least, most, slack = 1e-12) => {
  expect(lo).toBeLessThanOrEqual(least + 1e-15);
  expect(hi).toBeGreaterThanOrEqual(most - 1e-15);
  expect(hi - lo).toBeLessThan(most - least + slack);
};

describe('a start value that is defined from another', () => {
  test('makes an initial value problem', () => {
    const run = T.solve(TIED, { to: 1, arithmetic: T.bigfloat(40) });
    expectDigits(run.state.x, '2.2232442754839327307059412507035746', 34);
    expect([run.found, run.params, run.notes]).toEqual([undefined, {}, []]);
    expect(String(T.jet(TIED, { order: 2, arithmetic: T.rational() }).coefficients.x[1])).toBe('2');
    expect(new T.Integrator(TIED).state).toEqual({ x: 1, y: 2 });
    expect(T.solve(T.printModel(T.model(TIED)), { to: 1 }).found).toBeUndefined();
    expect(T.periodic(`${TIED}; invariant r = x^2 + y^2`, { period: 6.28 }).period).toBeCloseTo(2 * Math.PI, 12);
  });

  test('follows a new value of the other, and gives way to its own', async () => {
    const initial = (text, options) => T.solve(text, { to: 9, ...options }).initial;
    expect(initial(TIED, { initial: { x: 3 } })).toEqual({ x: 3, y: 6 });
    expect(initial(TIED, { initial: { y: 5 } })).toEqual({ x: 1, y: 5 });
    expect(initial(TIED, { from: 2 })).toEqual({ x: 1, y: 2 });
    expect(initial(TIED, { initial: { x: '2i' }, arithmetic: T.complex(T.float64) }).y).toMatchObject({ re: 0, im: 4 });
    const open = `${WAVE}; y(0) = 2*x(0)`;
    expect(failureOf(() => initial(open, {})).message).toMatch(/x has no start value/);
    const results = [...(await ensemble(open, [{ x: 1 }, { x: 4 }], { to: 1, workers: 1 }))];
    expect(results.map(({ result }) => result.initial.y)).toEqual(['2', '8']);
    expect(check(open, `t,x,y\n0,1,2\n1,${END},${2 * Math.cos(1) - Math.sin(1)}`).maxError).toBeLessThan(1e-15);
  });

  test('may form a chain, in any order, and use parameters and named expressions', () => {
    const text = "param k = 3; r = x^2 + k; x'' = -x; z' = 0; z(1) = r(1) + x'(1); x'(1) = -x(1)/2; x(1) = 2";
    expect(T.solve(text, { to: 2, params: { k: 4 } }).initial).toEqual({ x: 2, "x'": -1, z: 7 });
    const links = Array.from({ length: 300 }, (_, i) => `u${i + 1}' = 0; u${i + 1}(0) = u${i}(0) + 1`);
    expect(T.solve(`${links.reverse().join('\n')}; u0' = 0; u0(0) = 0`, { to: 1 }).state.u300).toBe(300);
  });

  test('keeps its tie to a range', () => {
    const text = `${WAVE}; z' = 0; x(0) = [0.9, 1.1]; y(0) = 2*x(0); z(0) = y(0) - 2*x(0)`;
    const { state, initial, params } = T.enclose(text, { to: 1 });
    expectInside(initial.y, 1.8, 2.2);
    expectInside(state.x, 0.9 * END, 1.1 * END);
    expectInside(state.z, 0, 0);
    expect(params).toEqual({});
    expectInside(T.enclose(TIED, { to: 1, initial: { x: [-1, 2] } }).state.x, -END, 2 * END);
    expect(T.solve(text, { to: 1 }).notes.map(({ code }) => code)).toEqual(['middle-of-range']);
  });

  test('passes on derivatives', () => {
    const text = `param k = 2; ${WAVE}; x(0) = 1; y(0) = k*x(0)^2`;
    const exact = { x: Math.cos(1) + 4 * Math.sin(1), y: Math.sin(1), k: Math.sin(1) };
    const { sensitivity } = T.solve(text, { to: 1, sensitivity: true });
    const proved = T.enclose(text, { to: 1, sensitivity: true }).sensitivity;
    expect(Object.keys(sensitivity.x)).toEqual(['x', 'y', 'k']);
    for (const [name, value] of Object.entries(exact)) {
      expect(sensitivity.x[name]).toBeCloseTo(value, 14);
      expectInside(proved.x[name], value, value);
    }
    const map = transport(text, { to: 1, degree: 2, variables: ['x'] }).state.x;
    expect(map.coefficient([1])).toBeCloseTo(exact.x, 14);
    expect(map.coefficient([2])).toBeCloseTo(2 * Math.sin(1), 14);
  });

  test('works with delays, constraints, grids and events', () => {
    const delayed = "x' = 0; y' = y(t - 1); history x = t; history y = 0; y(0) = x(0) + 1";
    expect(T.solve(delayed, { from: 2, to: 3 }).state).toEqual({ x: 2, y: 3 });
    const tied = "unknown z; x' = z; y' = 0; constraint z = -x; x(0) = 3; y(0) = 2*x(0)";
    expect(T.solve(tied, { to: 1 }).state.y).toBe(6);
    const grid = "grid x = 0 .. 1, nodes 4, periodic; u_t = w; u(x, 0) = 0; v' = 0; w' = 0; v(0) = 1; w(0) = 2*v(0)";
    expect(T.solve(grid, { to: 1 }).state['u[0]']).toBe(2);
    const reset = "param k = 1; x' = 0; y' = k; x(0) = k; y(0) = x(0); event e: t = 1 then k = 2";
    expectInside(T.enclose(reset, { to: 2 }).state.y, 4, 4);
    expect(T.solve(reset, { to: 2, sensitivity: ['k'] }).sensitivity.y.k).toBeCloseTo(2, 14);
  });

  test('follows the other in a stand-alone stepper', async () => {
    const { Stepper, parameters } = await import(
      pathToFileURL(temporaryFile('s.mjs', taylorjet('emit - --set x=2', TIED).stdout)).href
    );
    expect(parameters).toEqual([]);
    expect(new Stepper().state).toEqual({ x: 2, y: 4 });
    expect(new Stepper({ initial: { x: 3 } }).state).toEqual({ x: 3, y: 6 });
  });
});

describe('a boundary problem stays one', () => {
  test.each([
    ['x(0) = y(0) + 1; y(0) = 2*x(0)', {}, { x: -1, y: -2 }],
    ['x(0) = 4; x(0) = 2*y(0)', {}, { x: 4, y: 2 }],
    ['x(0) = 2; y(0) = x(0)/y(0) + 1; y(0) ~ 3', {}, { x: 2, y: 2 }],
    ['x(0) ~ 5; y(0) = 2*x(0); x(pi/2) = 6', {}, { x: 3, y: 6 }],
    ['x(0) = 1; y(0) = 3*x(pi)', {}, { x: 1, y: -3 }],
    ['y(0) = 2*x(0)', { y: 8 }, { x: 4, y: 8 }],
    ['param k ~ 1; x(0) = 2; y(0) = k*x(0)', { y: 8 }, { x: 2, y: 8 }],
  ])('%s', (conditions, initial, expected) => {
    const run = T.solve(`${WAVE}; ${conditions}`, { to: 1, initial });
    expect(run.found.length).toBeGreaterThan(0);
    for (const name of ['x', 'y']) expect(run.initial[name]).toBeCloseTo(expected[name], 13);
  });

  test('and a circle of definitions is refused where no solver can meet it', () => {
    const circle = `${WAVE}; x(0) = y(0) + 1; y(0) = 2*x(0)`;
    expect(failureOf(() => T.enclose(circle, { to: 1 })).code).toBe('not-supported');
  });
});
