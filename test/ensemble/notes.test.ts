import { cpSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { ensemble, merge } from '../../src/ensemble/index.js';
import { gatherNotes } from '../../src/ensemble/member-notes.js';
import { solve } from '../../src/index.js';
import { taylorjet, temporaryFile } from '../cli/command.js';

const newFolder = () => mkdtempSync(join(tmpdir(), 'taylorjet-'));
const codesOf = ({ notes }) => notes.map(({ code }) => code);

describe('the notes of an ensemble', () => {
  const MODEL = "x' = -x // 2\nx(0) = 1";
  const TABLE = 'name,x\na,1\n#b,2\nc,1 +- 0.1\n';
  const EXPECTED = [/model\S*:1:\d+: .*comment/, /line 3 of /, /member 2: x is a range/].map((pattern) =>
    expect.stringMatching(pattern),
  );

  test('are those of the model, the table and each member, and are stored', async () => {
    const output = join(newFolder(), 'new', 'results');
    const run = () => ensemble(MODEL, { table: TABLE }, { to: 1, workers: 1, output });
    for (const results of [await run(), await run()]) {
      expect(results.notes.map(({ message }) => message)).toEqual(EXPECTED);
      expect([...results].map(({ result }) => codesOf(result))).toEqual([
        ['read-as-comment'],
        ['read-as-comment', 'middle-of-range'],
      ]);
    }
    expect(codesOf(merge(output, { table: TABLE })).sort()).toEqual([
      'middle-of-range',
      'read-as-comment',
      'skipped-row',
    ]);
    expect(readdirSync(output)).toEqual([expect.stringMatching(/\.jsonl$/)]);
  });

  test.each(['table', 'csv', 'json'])('reach the user in the format %s', (format) => {
    const words = `ensemble ${temporaryFile('model.ode', MODEL)} - --to 1 --workers 1 --shard 1/1 --format ${format}`;
    const { status, stdout, stderr } = taylorjet(words, TABLE);
    expect([status, stderr.trim().split('\n')]).toEqual([0, EXPECTED]);
    if (format === 'json') expect(JSON.parse(stdout).notes.map(({ message }) => message)).toEqual(EXPECTED);
    else if (format === 'csv')
      expect(parse(stdout, { columns: true })[1].notes).toBe('read-as-comment middle-of-range');
    else expect(stdout).toMatch(/middle-of-range\n$/);
  });

  test('are none for an ordinary run', async () => {
    expect((await ensemble("x' = -x", [{ x: 1 }], { to: 1, workers: 1 })).notes).toEqual([]);
  });

  test('stay few when each member has its own, and still name them all', () => {
    const own = Array.from({ length: 900 }, (_, i) => [i + 1, [{ code: 'near', message: `at t = ${i}` }]]);
    const messages = gatherNotes(new Map(own)).map(({ message }) => message);
    expect([messages.length, messages[4], messages[5]]).toEqual([
      6,
      'member 5: at t = 4',
      expect.stringMatching(/^members 6-900:/),
    ]);
  });
});

describe('what the release 868ef81 wrote', () => {
  const fixture = (name) => fileURLToPath(new URL(`fixtures/868ef81/${name}`, import.meta.url));
  const text = (name) => readFileSync(fixture(name), 'utf8');
  const members = { table: text('members.csv') };

  test.each([
    ['tied', 'tied.ode', {}, (w) => Math.cos(w) + (2 * Math.sin(w)) / w],
    ['decay', 'decay.ode', {}, (w) => Math.exp(-w)],
    ['decay-proved', 'decay.ode', { prove: true }, (w) => 0.9 * Math.exp(-w)],
  ])('merges and resumes: the folder %s', async (name, model, options, exact) => {
    const output = newFolder();
    cpSync(fixture(name), output, { recursive: true });
    expect(merge(output, members)).toMatchObject({ done: [1], missing: [2], notes: [] });
    const results = await ensemble(text(model), members, { to: 1, workers: 1, output, ...options });
    expect([results.reused, results.done, [...results][0].result.notes]).toEqual([1, [1, 2], []]);
    for (const { set, result } of merge(output, members))
      expect(Number([result.state.x].flat()[0])).toBeCloseTo(exact(Number(set.w)), 13);
  });

  test.each([
    ['printed.ode', 'x', Math.cos(1) + 2 * Math.sin(1)],
    ['printed-boundary.ode', "y'", 1 / Math.tan(1)],
    ['circle.ode', 'x_probe', Math.cos(1)],
  ])('keeps its meaning: the model %s', (name, variable, exact) => {
    const { state, notes } = solve(text(name), { to: 1 });
    expect(state[variable]).toBeCloseTo(exact, 14);
    expect(notes).toEqual([]);
  });
});
