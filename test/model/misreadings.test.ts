import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lagrangian, model, solve } from '../../src/index.js';
import { failureOf } from '../support.js';

const REST = "\nparam m = 4; param n = 3; y' = z; y(0) = 0";
const run = (line) => solve(line + REST, { to: 1 });

describe('text that another language reads otherwise keeps its meaning, with a note', () => {
  test.each([
    ['z = 2*t // 24', 1, 'read-as-comment'],
    ['z = 7 // 2', 7, 'read-as-comment'],
    ['z = 1//3', 1, 'read-as-comment'],
    ['z = 1//m', 1, 'read-as-comment'],
    ['z = 12 // n', 12, 'read-as-comment'],
    ['z = (n + 1) // m + 1; w = 2', 4, 'read-as-comment'],
    ['z = n // (2*pi) % 7  # turns', 3, 'read-as-comment'],
    ['z = n // sqrt(m)', 3, 'read-as-comment'],
    ['z = 1 #= and more =# + 2', 1, 'read-as-comment'],
    ['z = 7 ÷ 2', 3.5, 'ambiguous-notation'],
    ['z = 2^3^2', 512, 'ambiguous-notation'],
    ['z = 2^-(n - 2)^2', 0.5, 'ambiguous-notation'],
    ['param z = [-1 +3]', 2, 'ambiguous-notation'],
    ['z = max(n, 3,5)', 5, 'ambiguous-notation'],
  ])('%s', (line, value, code) => {
    const { state, notes } = run(line);
    expect(state.y).toBe(value);
    expect(notes).toEqual([{ code, message: expect.stringMatching(/^model:1:\d+: /) }]);
  });

  test('on a grid and in a Lagrangian too', () => {
    const grid = 'grid x = 0 .. 1, nodes 4, periodic; u_t = 0\nu(x, 0) = x // 2';
    expect(model(grid).notes).toEqual([expect.stringMatching(/^model:2:11: .*comment/)]);
    expect(lagrangian("L = q'^2 // 2", { coordinates: ['q'] }).notes).toHaveLength(1);
  });
});

describe('ordinary text has none', () => {
  test.each([
    'z = 1; // 2',
    '// 24\nz = 1',
    'z = n // the rate of y',
    'z = n // 24 hours',
    'z = 2*n // z',
    'z = n // (3)',
    'z = n // (2.14)',
    'z = 2 // m',
    'z = 9.81 // m/s^2',
    'z = -9.81 // 1.62',
    'z = n // max',
    'z = n // 50%',
    'z = n + // 2\n m',
    'z = n # 2',
    'z = n #=====#',
    'z = 2**3**2 + (2^3)^2 + 2^(3^2) + n^2*m^2 + n^2 + m^2',
    'z = [n - m]*2 + [n -m]',
    'z = max(1,2,3) + min(0,5) + max(n, 0, 5)',
  ])('%j', (line) => expect(run(line).notes).toEqual([]));

  test('nor has any example', () => {
    const files = readdirSync('docs/examples', { recursive: true }).filter((name) => /\.(ode|eq)$/.test(name));
    const codes = files.flatMap((name) => model(readFileSync(`docs/examples/${name}`, 'utf8')).textNotes);
    expect(files.length).toBeGreaterThan(20);
    expect(codes.filter(({ code }) => code !== 'skipped')).toEqual([]);
  });
});

test.each([
  ['z = sin t', 'as in sin(t).'],
  ['z = 2*cos n*t', 'as in cos(n).'],
  ['z = exp 2', 'as in exp(x).'],
  ['z = sin^2 t', 'Write sin(t)^2.'],
  ['z = sin²(t)', 'Write sin(x)^2.'],
  ['z = t^(1//3)', '"//" begins a comment'],
  ['z = n t', 'write n*t.'],
])('%s is refused with what to write', (line, advice) => {
  expect(failureOf(() => run(line)).message).toContain(advice);
});

test('a value of an option that "//" would cut short is refused', () => {
  expect(failureOf(() => solve(`z = n${REST}`, { to: 1, params: { n: '1//3' } })).message).toMatch(/begins a comment/);
  expect(solve(`z = n${REST}`, { to: '2 // two days' }).state.y).toBe(6);
});
