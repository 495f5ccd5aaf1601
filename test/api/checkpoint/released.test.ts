// Checkpoints that the first release wrote, of runs that now watch more switches or carry more variables.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { restoreRun } from '../../../src/api/checkpoint/checkpoint.js';
import { beginSolve } from '../../../src/api/solve.js';
import { Integrator, model } from '../../../src/index.js';
import { expectDigits } from '../../support.js';

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

test.each(Object.entries(JSON.parse(fixture('cases.json'))))('%s opens and goes on', (name, stored) => {
  const subject = { caller: 'solve', model: model(stored.model), options: { ...stored.options, to: stored.to } };
  const run = beginSolve(subject.model, subject.options);
  restoreRun(run, subject, fixture(`version-1-${name}.json`));
  expectDigits(run.now().t, stored.saved, 15);
  run.proceed();
  const { state, sensitivity } = run.solution();
  expectDigits(state.y, stored.y, 10);
  if (stored.slope) expectDigits(sensitivity.y.k, stored.slope, 13);
});

test.each([
  ["y' = -y; y(0) = 0; event dose: t = 0 then y = 1", 'event-at-start'],
  ["y' = (t - 45)*y; y(0) = 1", 'regrowth'],
])('a note outlasts a checkpoint: %s', (text, code) => {
  const resumed = new Integrator(text).restore(new Integrator(text).advance(45).save());
  expect(resumed.advance(90).notes.map((note) => note.code)).toEqual([code]);
});
