import { describe, expect, it } from 'vitest';
import { beginSolve } from '../../src/api/solve.js';
import { stiffnessAdvice } from '../../src/cli/advice.js';
import { bigfloat, InputError, jet, model, solve } from '../../src/index.js';
import { expectDigits, failureOf } from '../support.js';

describe('underflow in float64', () => {
  it.each([
    ["y' = -1e200*y^2; y(0) = 1e-200", '0.5e-200'],
    ["y' = -1e160*y^2; y(0) = 1e-160", '0.5e-160'],
    ["y' = -x*y/z; x' = 0; z' = 0; x(0) = 1e-200; y(0) = 1e-200; z(0) = 1e-200", '1e-200*exp(-1)'],
    ["y' = 1e-400*x; x' = 0; x(0) = 1e300; y(0) = 0", '1e-100'],
    ["y' = x*exp(-800 - t); x' = 0; x(0) = 1e300; y(0) = 0", '1e300*exp(-800)*(1 - exp(-1))'],
  ])('is an error where it matters: %s', (text, value) => {
    for (const step of [undefined, 1 / 8]) expect(failureOf(() => solve(text, { to: 1, step })).code).toBe('underflow');
    expectDigits(solve(text, { to: 1, arithmetic: bigfloat(20) }).state.y, value, 16);
  });

  it('is an error in the implicit method and in a jet too', () => {
    const text = "y' = -1e200*y^2; y(0) = 1e-200";
    expect(failureOf(() => solve(text, { to: 1, method: 'implicit' })).code).toBe('underflow');
    expect(() => jet("y' = y^2; y(0) = 1e-30")).toThrow(/leave the range of float64 at order 10/);
  });

  it('is none where it does not', () => {
    expectDigits(solve("y' = -y - y^2; y(0) = 1e-200", { to: 1 }).state.y, '1e-200*exp(-1)', 14);
    expect(solve("y' = 1; y(0) = exp(-1000)", { to: 1 }).state.y).toBe(1);
  });

  it.each(["y' = y; y(0) = -1e-400", "param k = 1e-400; y' = k; y(0) = 0"])(
    'refuses a number that vanishes: %s',
    (text) => {
      const error = failureOf(() => solve(text, { to: 1 }));
      expect(error).toBeInstanceOf(InputError);
      expect(error.code).toBe('underflow');
    },
  );

  it('ends a decay at zero', () => {
    for (const maxStep of [undefined, 0.01]) expect(solve("y' = -y; y(0) = 1", { to: 800, maxStep }).state.y).toBe(0);
    expectDigits(solve("y' = -y; y(0) = 1", { to: 713 }).state.y, 'exp(-713)', 10);
    expect(solve("y' = 0; y(0) = 5e-324", { to: 1 }).state.y).toBe(5e-324);
  });
});

describe('the end of a domain', () => {
  it.each([
    ["y' = sqrt(1 - y^2); y(0) = 0", {}, /near t = 1\.57/],
    ["y' = sqrt(1 - y^2); y(0) = 0", { arithmetic: bigfloat(30) }, /near t = 1\.5707963/],
    ["y' = -sqrt(y - 1); y(0) = 2", {}, /t = (2\.0000|2,|1\.99)/],
    ["y' = -sqrt(y); y(0) = 1", { control: 'jorba-zou' }, /near t = (2|1\.99)/],
  ])('stops a run that hovers there: %s', (text, options, message) => {
    const error = failureOf(() => solve(text, { to: 4, maxSteps: 5000, ...options }));
    expect(error.code).toBe('domain');
    expect(error.message).toMatch(message);
  });

  it('lets a run pass close by, again and again', () => {
    expectDigits(solve("y' = sqrt(1e-20 + sin(t)^2); y(0) = 0", { to: '10*pi' }).state.y, '20', 13);
  });
});

describe('plain words', () => {
  it.each(["y' = -y'(t - 1)", "y'' = a; a = y''(t - 1)/2", "y' = -z'(t - 1); z' = y; history z = t^2"])(
    'name a neutral equation: %s',
    (text) => expect(() => model(`${text}; history y = t`)).toThrow(/neutral/),
  );

  it('name colour codes', () => expect(() => model("\x1b[32my' = y\x1b[0m")).toThrow(/colour codes/));

  it.each([
    ["y' = -1e4*(y - cos(t)); y(0) = 0", 1],
    ["y'' = -1e8*y; y(0) = 1; y'(0) = 0", 0],
  ])('advise the implicit method once, if a long run is stiff: %s', (text, count) => {
    const run = beginSolve(text, { to: 500 });
    let seconds = 0;
    const advise = stiffnessAdvice(run, () => seconds);
    for (; seconds < 10; seconds += 3) {
      run.proceed(25_000);
      advise();
    }
    expect(run.solution().notes.filter(({ message }) => /stiff.*--method implicit/.test(message))).toHaveLength(count);
  });
});
