import { describe, expect, it } from 'vitest';
import { bigfloat, decimal, float64, Integrator, solve } from '../../src/index.js';
import { expectDigits, failureOf } from '../support.js';

const codesOf = ({ notes }) => notes.map(({ code }) => code);
const CIRCLE = "x' = -v; v' = x; x(0) = 1; v(0) = 0";

describe.each([
  ['doubles', {}, 13],
  ['a loose tolerance', { tolerance: 1e-7 }, 5],
  ['20 digits', { arithmetic: bigfloat(20) }, 17],
  ['50 digits', { arithmetic: bigfloat(50) }, 47],
  ['the implicit method', { method: 'implicit' }, 12],
  ['a Runge-Kutta method', { method: 'dormand-prince', tolerance: 1e-11 }, 8],
])('with %s', (_, options, digits) => {
  const run = (text, to, more = {}) => solve(text, { to, ...options, ...more });

  it.each([
    ['sign(-t^20)', 1, '-1'],
    ['sign((t - 1)^23)', 3, '1'],
    ['sign(t^71 - t^70/100)', 1, '0.98'],
    ['max(0, 1 - 1e6*(t - 5)^2)*1e3', 10, '4/3', 4],
    ['if(t > 5 and t < 5.001, 1000, 0)', 10, '1', 4],
    ['atan2(sin(t), cos(t))', 4, '(2*pi - 4)^2/2'],
    ['if(atan2(sin(t), cos(t)) > 1, 1, 0)', 10, '2*(pi - 1)'],
  ])("y' = %s switches where it should", (rate, to, value, lost = 0) => {
    const most = (options.arithmetic ?? float64).digits - 1 - lost;
    expectDigits(run(`y' = ${rate}; y(0) = 0`, to).state.y, value, Math.min(digits, most));
  });

  it('finds a root of high multiplicity', () => {
    const { events, notes } = run("y' = 1; y(0) = 0; event e: (t - 2)^41 = 0", 3);
    expect([events.length, notes]).toEqual([1, []]);
    expectDigits(events[0].t, '2', digits);
  });

  it('resolves the function of an event however long the steps are', () => {
    expect(run("y' = 1; y(0) = 0; event e: sin(10*y) = 0.999", 5).events).toHaveLength(16);
    expect(run("y' = 1; y(0) = 0; event e: exp(-1e8*(y - 7)^2) = 0.5", 30).events).toHaveLength(2);
  });

  it('takes the jump of atan2 for no crossing', () => {
    const { events } = run(`${CIRCLE}; event e: atan2(v, x) = 1`, 20);
    expect(events).toHaveLength(4);
    expectDigits(events[3].t, '1 + 6*pi', digits);
  });

  it('fires an event whose function jumps across zero at a switch', () => {
    expectDigits(run("y' = 1; y(0) = 0; event e: sign(y - 0.7) = 0 stop", 2).t, '0.7', digits);
  });

  it('fires on the last instant, and samples an instant before its reset', () => {
    const doses = "u' = 0; u(0) = 0; event dose: sin(pi*t/24) = 0 then u = u + 1";
    const { state, samples, at } = run(doses, 24 * 7, { every: 24, dense: true });
    expect(Number(state.u)).toBe(7);
    expect(samples.map((sample) => Number(sample.state.u))).toEqual([0, 0, 1, 2, 3, 4, 5, 6]);
    expect([24, 48, 72, 96].map((time) => Number(at(time).u))).toEqual([0, 1, 2, 3]);
    const stepped = new Integrator(doses, options);
    expect([24, 48, 72, 80].map((time) => Number(stepped.advance(time).state.u))).toEqual([1, 2, 3, 3]);
  });

  it('fires on the last instant or says so, where the state times the event', () => {
    for (const k of [1, 3, 5, 7, 21, 41]) {
      const result = run(`${CIRCLE}; event e: x = 0`, `${k}*pi/2`);
      expect(result.events.length + codesOf(result).filter((code) => code === 'event-near-end').length).toBe(
        (k + 1) / 2,
      );
    }
  });

  it('notes an event on the first instant, if its direction is that of the run', () => {
    const dose = (direction) => run(`y' = -y; y(0) = 0; event dose: t = 0 ${direction} then y = 1`, 1);
    expect(['', 'rising', 'falling'].map((direction) => codesOf(dose(direction)))).toEqual([
      ['event-at-start'],
      ['event-at-start'],
      [],
    ]);
  });

  it.each(['y = 0', 'y = 1', 'exp(y) = 3', 'y^3 + y = 2'])('never lets a ball fall through a floor at %s', (floor) => {
    const ball = `y'' = -2 - y'; y(0) = 2; y'(0) = 0; event e: ${floor} falling then y' = -y'/2`;
    expect(failureOf(() => run(ball, 40, { maxSteps: 20_000 })).code).toBe('events-accumulate');
  });

  it('makes a run of no length', () => {
    const { state, samples } = run("y' = -y; y(4) = 2; event e: y = 1", 4, { at: [4] });
    expect([state.y, samples[0].state.y].map(Number)).toEqual([2, 2]);
  });
});

it.each([float64, bigfloat(30), decimal(20)])(
  'a variable that leaves zero flatly switches at once in $name',
  (arithmetic) => {
    expectDigits(solve("z' = -t^60; y' = sign(z); z(0) = 0; y(0) = 0", { to: 1, arithmetic }).state.y, '-1', 14);
  },
);

it.each([float64, bigfloat(30)])('so does one that leaves it after a switch, in $name', (arithmetic) => {
  for (const rate of ['sign(z)', 'if(z > 0, 1, 0)']) {
    const text = `z' = if(t < 1, 0, (t - 1)^50); y' = ${rate}; z(0) = 0; y(0) = 0`;
    expectDigits(solve(text, { to: 2, arithmetic }).state.y, '1', 14);
  }
});

it('a function that is zero only by underflow is noted', () => {
  expect(codesOf(solve("y' = 1e-200; y(0) = 0; event e: y^2 = 1e-400", { to: 3 }))).toEqual(['event-uncertain']);
});

it('a multiple root has all of 300 digits', () => {
  const { t } = solve("y' = 1; y(0) = 0; event e: (t - 2.1)^41 = 0 stop", { to: 3, arithmetic: bigfloat(300) });
  expect(String(t)).toBe('2.1');
});

it('what a branch does past its switch does not spoil the step', () => {
  const text = "y' = 100*atan2(sin(200*t + 1), cos(200*t + 1)); y(0) = 1";
  expectDigits(solve(text, { to: 'pi/100', method: 'nystrom', tolerance: 1e-8 }).state.y, '1', 7);
});

it('a touch that rounding could turn into a crossing is noted', () => {
  expect(codesOf(solve(`${CIRCLE}; event e: v = 1`, { to: 3 }))).toEqual(['event-uncertain']);
});

it('a step that is cut near its start is as accurate there as a whole one', () => {
  const { state } = solve("y' = max(0, 1 - 1e12*(t - 5)^2); y(0) = 0", { to: 10, method: 'implicit' });
  expectDigits(state.y, '4e-6/3', 9);
});

it('the implicit method takes a delay with an event', () => {
  const { state, events } = solve("y' = -y(t - 1); history y = 1; event e: y = 0.3", { to: 3, method: 'implicit' });
  expectDigits(state.y, '-1/6', 13);
  expectDigits(events[0].t, '0.7', 13);
});

it('derivatives follow the jump of atan2', () => {
  const text = "param k = 1; x' = k; y' = atan2(sin(x), cos(x)); x(0) = 0; y(0) = 0";
  expectDigits(solve(text, { to: 4, sensitivity: ['k'] }).sensitivity.y.k, '4*(4 - 2*pi) - (2*pi - 4)^2/2', 13);
});

it('a Runge-Kutta method goes on where no smooth branch does, and says so', () => {
  const options = { to: 3, method: 'dormand-prince', tolerance: 1e-10 };
  const result = solve("y' = max(0, 1 - t)^1.5; y(0) = 0", options);
  expectDigits(result.state.y, '0.4', 8);
  expect(codesOf(result)).toEqual(['switches-not-located']);
});
