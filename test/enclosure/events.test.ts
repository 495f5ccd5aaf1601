import { describe, expect, test } from 'vitest';
import * as Q from '../../src/arithmetic/exact.js';
import { bigfloat, enclose, float64, solve } from '../../src/index.js';
import { randomStream } from '../jet/random-models.js';
import { endsOf, expectHolds, failureOf, seeds, text } from './support.js';

const SPRING = "x'' = -x; x(0) = 1; x'(0) = 0";
const BALL = "param e = 1/2; y'' = -2; y(0) = 1; y'(0) = 0; event bounce: y = 0 falling then y' = -e*y'";
const PRECISIONS = [
  [float64, 1e-13],
  [bigfloat(50), 1e-46],
] as const;

describe.each(PRECISIONS)('precision %#', (arithmetic, width) => {
  test.each([1, -1])('every crossing is found, with its direction in true time, going %i', (sign) => {
    const model = `${SPRING}; event any: x = 1/2; event up: x = 0 rising`;
    const { events } = enclose(model, { to: 8 * sign, arithmetic });
    const times =
      sign > 0 ? ['pi/3', '3*pi/2', '5*pi/3', '7*pi/3'] : ['-pi/3', '-pi/2', '-5*pi/3', '-7*pi/3', '-5*pi/2'];
    expect(events.map(({ name }) => name)).toEqual(times.map((time) => (time.endsWith('2') ? 'up' : 'any')));
    events.forEach(({ t, state }, k) => {
      expectHolds(t, times[k], { width });
      expectHolds(state["x'"], `-sin(${times[k]})`, { width });
    });
  });

  test('a stop gives the Poincaré map and its derivative', () => {
    const model = "param w = 2; x'' = -w^2*x; x(0) = 3; x'(0) = 0; event zero: x = 0 stop";
    const result = enclose(model, { to: 9, at: [0.5, 2], sensitivity: true, arithmetic });
    expect([result.stoppedBy, result.samples.length]).toEqual(['zero', 1]);
    expectHolds(result.t, 'pi/4', { width });
    expectHolds(result.state["x'"], '-6', { width });
    const truths = { t: ['0', '1/12', '-pi/8'], x: ['0', '0', '0'], "x'": ['-2', '0', '-3'] };
    for (const { sensitivity } of [result, result.events[0]])
      for (const [name, row] of Object.entries(truths))
        ['x', "x'", 'w'].forEach((by, j) => expectHolds(sensitivity[name][by], row[j], { width: 100 * width }));
  });

  test('a ball bounces, and the sensitivity follows it', () => {
    const { events, state, sensitivity } = enclose(BALL, { to: 2.25, sensitivity: true, arithmetic });
    expect(events).toHaveLength(2);
    events.forEach(({ t }, k) => expectHolds(t, String(k + 1), { width }));
    // With r = sqrt(y0) and s = t - r (1 + 2 e), the height is 2 e^2 r s - s^2.
    expectHolds(state.y, '1/16', { width });
    expectHolds(sensitivity.y.e, '1/2', { width: 1000 * width });
    expectHolds(sensitivity["y'"].y, '9/4', { width: 1000 * width });
  });

  test('a reset of a parameter reaches those that are defined from it', () => {
    const model = "param k = 1; param j = 2*k; x' = j*x; x(0) = 1; event turn: t = 1 then k = -k*x";
    const { state, params, sensitivity } = enclose(model, { to: 1.1, sensitivity: true, arithmetic });
    expect(Object.keys(state)).toEqual(['x']);
    expectHolds(params.j, '-2*exp(2)', { width });
    expectHolds(state.x, 'exp(2 - exp(2)/5)', { width });
    expectHolds(sensitivity.x.k, '(2 - 3*exp(2)/5)*exp(2 - exp(2)/5)', { width: 1000 * width });
  });
});

test('two crossings within one step, and a near miss that doubles cannot see', () => {
  const { events } = enclose(`${SPRING}; event low: x = -1 + 1e-12`, { to: 4 });
  expect(events).toHaveLength(2);
  events.forEach(({ t }, k) => expectHolds(t, `pi ${'-+'[k]} acos(1 - 1e-12)`, { width: 1e-11 }));
  const arithmetic = bigfloat(60);
  expect(enclose(`${SPRING}; event low: x = -1 - 1e-40`, { to: 4, arithmetic }).events).toEqual([]);
  expect(enclose(`${SPRING}; event low: x = -1 + 1e-40`, { to: 4, arithmetic }).events).toHaveLength(2);
});

test('a start on the surface is no crossing, and one at the very end is listed', () => {
  const { events, t } = enclose("x'' = -x + 0.1; x(0) = 0.1; x'(0) = 1; event e: x = 0.1", { to: '2*pi' });
  expect(events).toHaveLength(2);
  for (const time of [t, events[1].t]) expectHolds(time, '2*pi', { width: 1e-14 });
});

test('a window that spans many steps', () => {
  const model = "x' = 1; y' = cos(20*t); x(0) = [-1, 1]; y(0) = 0; event wall: x = 2 stop";
  const { t, state, samples } = enclose(model, { to: 5, everyStep: true });
  for (const time of ['1', '3']) expectHolds(t, time, { width: 2.001 });
  expectHolds(state.x, '2', { width: 1e-12 });
  for (const y of ['1/20', '-1/20']) expectHolds(state.y, y, { width: 0.2 });
  expect(samples.at(-2).t.hi).toBeLessThanOrEqual(1);
});

test.each([1, 4])('while a box is being reset, its bounds hold both sides, from %i pieces', (split) => {
  const options = { initial: { y: ['0.99^2', '1.01^2'] }, to: 1.5, at: [1], everyStep: true, split };
  const { samples, events, state, tube } = enclose(BALL, options);
  const during = samples.find(({ t }) => t.lo === 1).state["y'"];
  for (const speed of ['-2', '0.97']) expectHolds(during, speed);
  for (const r of ['0.99', '1.01']) {
    expectHolds(events[0].t, r, { width: 0.021 });
    expectHolds(state["y'"], `3*${r} - 3`, { width: 0.07 });
  }
  tube.slice(1).forEach(({ from }, k) => expect(from).toEqual(tube[k].to));
});

test('random impacts hold precise solutions from sampled points of the box', () => {
  const arithmetic = bigfloat(40);
  let proved = 0;
  for (const seed of seeds(4)) {
    const random = randomStream(seed);
    const [a, b, c] = [0, 1, 2].map(() => (0.2 + 0.6 * random()).toFixed(2));
    const model = `x'' = -sin(x) + ${a}*cos(t)/4; event wall: x = -${b}/2 + sin(t)/20 falling then x' = -(1 + ${c})*x'/2 + 1/5
      event turn: x' = x/3`;
    const radius = [0, 1e-9, 1e-4, 1e-3][seed % 4];
    const options = { to: 8, sensitivity: seed % 3 === 0 };
    let proof;
    try {
      const loose = seed % 4 === 0 && { order: 4, tolerance: 1e-6 };
      proof = enclose(model, { ...options, ...loose, initial: { x: `1 +- ${radius}`, "x'": `0 +- ${radius}` } });
    } catch (error) {
      expect(error.code).toMatch(/undecided|tangency/);
      continue;
    }
    proved++;
    for (const corner of [0, 1, 2]) {
      const initial = { x: `1 ${'+-+'[corner]} ${radius}`, "x'": `0 ${'+--'[corner]} ${radius}` };
      const truth = solve(model, { ...options, initial, arithmetic });
      const check = (x, value) => expectHolds(x, arithmetic.toExact(value), { label: `seed ${seed}` });
      const events = proof.events.filter(({ t }, k) => t.hi < 8 || k < truth.events.length);
      expect(events.map(({ name }) => name)).toEqual(truth.events.map(({ name }) => name));
      [...truth.events, truth].forEach(({ t, state }, k) => {
        const own = events[k] ?? proof;
        check(own.t, t);
        for (const name of ['x', "x'"]) check(own.state[name], state[name]);
      });
      for (const [name, row] of Object.entries(proof.sensitivity ?? {}))
        for (const by of Object.keys(row)) check(row[by], truth.sensitivity[name][by]);
    }
  }
  expect(proved).toBeGreaterThan(2);
});

test('a switch that is written as a reset', () => {
  const { events, state } = enclose("param s = 1; x'' = -s; x(0) = 1/2; x'(0) = 0; event e: x = 0 then s = -s", {
    to: 4,
  });
  expect(events).toHaveLength(2);
  expectHolds(state.x, '1/2', { width: 1e-15 });
});

test('correct digits cover the times of events', () => {
  const { events } = enclose(`${SPRING}; event e: x = -1 + 1e-20`, { to: 3.2, correctDigits: 25 });
  expectHolds(events[0].t, 'pi - acos(1 - 1e-20)', { width: 1e-24 });
});

test.each([
  [`${SPRING}; event low: x = -1`, 4, 'tangency', /low has a possible tangency at t = 3\.1415/],
  ["x' = 3*(t - 1)^2; x(0) = -1; event flat: x = 0", 2, 'tangency', /t = 0\.9999/],
  ["x'' = -x; x(0) = [0.9, 1.1]; x'(0) = 0; event low: x = -1", 4, 'tangency', /smaller box/],
  ["x' = 1; x(0) = 0 +- 0.1; event e: x = 0", 1, 'event-undecided', /lies across its surface at t = 0,/],
  [`${SPRING}; event e: x = 0 stop`, 'pi/2', 'event-undecided', /before or after the end/],
  [`${SPRING}; event a: x = 0 stop; event b: t = pi/2`, 2, 'event-undecided', /before or after (a|b) /],
  ["x' = 1; x(0) = 0; event e: x = 1 then x = sqrt(x - 1)", 2, 'domain', /reset of e/],
  ["x' = 1 + sign(x)/2; x(0) = 1; event e: x = 2 then x = -5", 2, 'not-smooth', /switch/],
  ["x' = 1; x(0) = 0; event e: x = 1 then x = 3*x; event f: x = 3", 2, 'event-undecided', /f cannot be ruled out/],
  [BALL, 4, /undecided|tangency/, /t = 2\.9999/],
])('%s is not proved', (model, to, code, message) => {
  const error = failureOf(model, { to });
  expect(error.code).toMatch(code);
  expect(error.message).toMatch(message);
});

test('the last proved set is from before any solution can have been reset', () => {
  const { t, state } = failureOf("x' = 1; x(0) = [0, 1]; event e: x = 2 then x = 0", { to: 1.5 });
  expect(t.hi).toBeLessThanOrEqual(1);
  expectHolds(state.x, Q.add(Q.ONE, endsOf(t)[0]), { label: text(endsOf(t)[0]), width: 1.001 });
});

test('pieces of a box must meet the same events', () => {
  const model = "x' = 1; x(0) = [0, 2]; event e: x = 3";
  expect(failureOf(model, { to: 2, split: 8 }).code).toBe('event-undecided');
});

describe('a sample at the very time of a reset', () => {
  const kicked = (surface: string) => `x' = 1; x(0) = 0; event kick: ${surface} then x = 5`;

  test.each([
    ['t = 1', 1, {}],
    ['t = -1', -1, {}],
    ['t = 0.1', 0.1, {}],
    ['x = 1', 1, {}],
    ['t = 1', 1, { everyStep: true }],
    ['t = 1', 1, { initial: { x: [0, 0.5] }, split: 2 }],
    ['t = 1', 1, { correctDigits: 20 }],
  ])('holds both sides, with a note: %s at %f, %j', (surface, time, options) => {
    const { samples, notes } = enclose(kicked(surface), { to: 1.5 * time, at: [time], ...options });
    const there = samples.filter(({ t }) => Number(t.lo) <= time && time <= Number(t.hi));
    expect(there).toHaveLength(1);
    for (const side of [String(time), '5']) expectHolds(there[0].state.x, side);
    expect(notes).toMatchObject([{ code: 'sample-at-reset' }]);
  });

  test('one just beside it holds its own side', () => {
    const { samples, notes } = enclose(kicked('x = 1'), { to: 2, at: ['1 - 1e-60', '1 + 1e-60'], correctDigits: 10 });
    expectHolds(samples[0].state.x, '1 - 1e-60', { width: 1e-10 });
    expectHolds(samples[1].state.x, '5 + 1e-60', { width: 1e-10 });
    expect(notes).toEqual([]);
  });
});
