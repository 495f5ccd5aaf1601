import { describe, expect, test } from 'vitest';
import { refineGrid } from '../../src/index.js';
import { taylorjet, temporaryFile } from './command.js';

describe('a flag whose value is optional leaves the file to the command', () => {
  const text = "param k = 1; y' = k*y; y(0) = 1";
  const model = temporaryFile('growth.ode', text);
  const members = temporaryFile('members.csv', 'k\n1\n');

  test.each([
    [`solve --sensitivity ${model}`, ['y', 'k']],
    ['solve --sensitivity -', ['y', 'k']],
    [`solve --from -0 --sensitivity k ${model}`, ['k']],
    [`solve ${model} --sensitivity k`, ['k']],
    [`enclose --sensitivity ${model}`, ['y', 'k']],
    [`ensemble --shard 1/1 --sensitivity ${model} ${members}`, ['y', 'k']],
    [`ensemble --shard 1/1 ${model} --sensitivity ${members}`, ['y', 'k']],
  ])('%#', (words, names) => {
    const output = JSON.parse(taylorjet(`${words} --to 1 --format json`, text).stdout);
    expect(Object.keys((output.members?.[0].result ?? output).sensitivity.y)).toEqual(names);
  });
});

describe('notes go to standard error', () => {
  test('from emit', () => {
    const { status, stderr } = taylorjet('emit -', "y' = -y // 2\ny(0) = [1, 3]");
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^note: .*comment.*\nnote: .*middle.*\n$/)]);
  });

  test('from nbody', () => {
    const { status, stderr } = taylorjet('nbody -', 'name,mass,x,y,vx,vy\n,kg,m,m,m/s,m/s\nsun,1,0,0,0,0\n');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^note: line 2 of <stdin>.*units.*\n$/)]);
  });

  test('from refine, once for all its runs, and are in its JSON and on its list', () => {
    const text = 'grid x = 0 .. 2*pi, nodes 8, periodic; u(x, 0) = sin(x); u_t = u_xx // 2';
    const { stdout, stderr } = taylorjet('refine - --to 1 --nodes 8,16 --exact u=exp(-t)*sin(x) --format json', text);
    const { notes } = JSON.parse(stdout);
    expect([notes.map(({ code }) => code), stderr]).toEqual([['read-as-comment'], `note: ${notes[0].message}\n`]);
    const runs = refineGrid(text, { to: 1, nodes: [8, 16], exact: { u: 'exp(-t)*sin(x)' }, file: '<stdin>' });
    expect([runs.length, runs.notes]).toEqual([2, notes]);
  });
});
