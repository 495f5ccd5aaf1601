import { expect, test } from 'vitest';
import { hostileCase, verdictOf } from './hostile-models.js';

// HOSTILE_RUNS=3000 makes this the long search.
const RUNS = Number(process.env.HOSTILE_RUNS ?? 160);

test(
  'no hostile model is wrong in silence, and few are refused',
  () => {
    const runs = Array.from({ length: RUNS }, (_, seed) => hostileCase(seed)).map((problem) => ({
      ...verdictOf(problem),
      seed: problem.seed,
      text: problem.text,
    }));
    const having = (verdict) => runs.filter((run) => run.verdict === verdict);
    if (process.env.HOSTILE_RUNS)
      console.log(['right', 'told', 'wrong'].map((v) => `${having(v).length} ${v}`).join(', '));
    expect(having('wrong')).toEqual([]);
    expect(having('right').length).toBeGreaterThan(0.85 * RUNS);
  },
  RUNS * 1000,
);
