import { expect, test } from 'vitest';
import { model, periodic, solve } from '../../src/index.js';

const EARTH_MOON = model(`param mu = 0.01215058560962404
  r1 = sqrt((x + mu)^2 + y^2 + z^2); r2 = sqrt((x - 1 + mu)^2 + y^2 + z^2)
  x'' = x + 2*y' - (1 - mu)*(x + mu)/r1^3 - mu*(x - 1 + mu)/r2^3
  y'' = y - 2*x' - (1 - mu)*y/r1^3 - mu*y/r2^3
  z'' = -(1 - mu)*z/r1^3 - mu*z/r2^3
  invariant jacobi = x^2 + y^2 + 2*(1 - mu)/r1 + 2*mu/r2 - x'^2 - y'^2 - z'^2`);
const ON_AXIS = { y: 0, z: 0, "x'": 0, "z'": 0 };
const HALO = { ...ON_AXIS, x: 0.8234, z: 0.0224, "y'": 0.1343 };
const codesOf = ({ notes }) => notes.map(({ code }) => code);

test.each([
  ['a halo orbit', HALO, { period: 2.7464, section: 'y = 0' }, 1e-4],
  // So near the planar orbits, the rounding of the guess's level moves z by more than that of z itself.
  ['a small halo orbit', { ...ON_AXIS, x: 0.823, z: 0.011, "y'": 0.128 }, { period: 2.744 }, 2e-3],
  [
    'a vertical orbit between two axial ones',
    { ...ON_AXIS, x: 1.1119, "y'": -0.1811, "z'": 0.4358 },
    { period: 4.4218 },
    1e-4,
  ],
  ['a vertical orbit', { ...ON_AXIS, x: 0.845, "y'": 0.018, "z'": 0.23 }, { period: 2.978 }, 1e-3],
])('%s is found beside its guess', (_, initial, options, unit) => {
  const orbit = periodic(EARTH_MOON, { initial, ...options });
  const end = solve(EARTH_MOON, { initial: orbit.state, to: orbit.period }).state;
  for (const name of Object.keys(initial)) {
    expect(Math.abs(orbit.state[name] - initial[name]), name).toBeLessThan(unit);
    expect(end[name], name).toBeCloseTo(orbit.state[name], 10);
  }
  expect(orbit.notes).toEqual([]);
});

test('a level on which there is no halo orbit gives the planar one, with a note', () => {
  // Halo orbits branch off at 3.17435, and have lower levels.
  const { state, notes } = periodic(EARTH_MOON, { initial: HALO, period: 2.7464, levels: { jacobi: 3.176 } });
  expect(state.z).toBe(0);
  expect(notes).toEqual([{ code: 'far-from-guess', message: expect.stringMatching(/z has moved from 0.0224 to 0\./) }]);
});

/** Circles of radius 1, at the heights 0 and 1/10 and -1/10. An error of the radius grows 500-fold in a turn. */
const PITCHFORK = `s = (x^2 + y^2 - 1)/(x^2 + y^2 + 1); x' = s*x - y; y' = s*y + x; z' = z*(0.01 - z^2 - s); y(0) = 0`;

test.each([
  [1.001, 0.1, 0.1],
  [1.001, 0.002, 0],
])('from the radius %f and the height %f, the nearest of three circles is at %f', (x, z, height) => {
  const { state, period } = periodic(PITCHFORK, { initial: { x, z }, period: 6.283, section: 'y = 0' });
  expect([state, period]).toEqual([{ x: 1, y: 0, z: height }, 2 * Math.PI]);
});

test.each([
  [{ initial: { x: 1.001, z: 1e-33 } }, []],
  [{ initial: { x: 1.001, z: 0.1 }, period: 12.57 }, ['least-period']],
  [{ initial: { x: 1.001, z: 0.1 }, period: 5 }, ['far-from-guess']],
  [{ initial: { x: 1.001, z: 0.5 } }, ['far-from-guess']],
  [{ initial: { x: [0.999, 1.003], z: 0.1 } }, ['middle-of-range']],
])('the notes of %j are %j', (options, codes) => {
  expect(codesOf(periodic(PITCHFORK, { period: 6.283, ...options }))).toEqual(codes);
});
