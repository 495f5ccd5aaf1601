import type { Run } from '../integrator/run.js';

const FIRST_LOOK_SECONDS = 2;
const LONG_SECONDS = 20;

/** A function to call between the portions of a run. It notes once that stiffness will make the run long. */
export function stiffnessAdvice(run: Run<unknown>, seconds: () => number = () => performance.now() / 1000): () => void {
  const [begun, before] = [seconds(), run.progress().part];
  let due = FIRST_LOOK_SECONDS;
  return () => {
    const spent = seconds() - begun;
    if (spent < due) return;
    due = 2 * spent;
    const { part } = run.progress();
    const left = (spent * (1 - part)) / (part - before);
    if (!(left > LONG_SECONDS && left < Infinity && run.flow.isStiff())) return;
    due = Infinity;
    const time = left < 120 ? `${Math.round(left)} seconds` : `${Math.round(left / 60)} minutes`;
    const message = `the problem is stiff, and the run may take another ${time}. --method implicit should be far quicker.`;
    run.notes = [...run.notes, { code: 'stiff', message }];
  };
}
