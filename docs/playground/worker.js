import { bigfloat, enclose, float64, interval, model, solve, TaylorjetError } from 'taylorjet';
import { plotEnclosure, plotSolution } from 'taylorjet/plot';

/** Every step is kept for the plot, so the budget bounds the memory. */
const MAX_STEPS = 100_000;

const JOBS = {
  solve: {
    run: (system, options) => solve(system, { ...options, dense: true }),
    format: (arithmetic, value) => arithmetic.format(value),
    plot: (result, axes, { events }) => {
      const section = axes.x && events.find(({ stop, resets }) => !stop && resets.length === 0)?.name;
      return plotSolution(result, { ...axes, section });
    },
  },
  enclose: {
    run: (system, options) => enclose(system, { ...options, everyStep: true }),
    format: (arithmetic, value) => interval(arithmetic).format(value),
    plot: (result) => plotEnclosure(result),
  },
};

function answer({ job, text, to, digits, x, y }) {
  const { run, format, plot } = JOBS[job];
  const reply = {};
  const attempt = (work) => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TaylorjetError)) throw error;
      reply.message ??= error.message;
      return error.partial;
    }
  };
  let system, arithmetic;
  const begun = performance.now();
  const result = attempt(() => {
    system = model(text, { file: 'model' });
    arithmetic = digits ? bigfloat(Number(digits)) : float64;
    return run(system, { to, arithmetic, maxSteps: MAX_STEPS });
  });
  if (!result) return reply;
  const ms = Math.ceil(performance.now() - begun);
  reply.summary = `${reply.message ? 'Failed after ' : ''}${result.stats.steps} steps in ${arithmetic.name}, in ${ms} ms.`;
  reply.notes = result.notes.map(({ message }) => message);
  const drifts = Object.entries(result.invariants).map(([name, { drift }]) => [`drift of ${name}`, drift]);
  const entries = [['t', result.t], ...Object.entries(result.state), ...drifts];
  reply.rows = entries.map(([name, value]) => [name, format(arithmetic, value)]);
  const axes = { x: x.trim() || undefined, y: y.trim() ? y.split(',').map((name) => name.trim()) : undefined };
  reply.svg = attempt(() => plot(result, axes, system));
  return reply;
}

self.onmessage = ({ data }) => self.postMessage(answer(data));
