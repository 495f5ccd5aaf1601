/** Runs of some models carry variables of their own that checkpoints of the first release lack. Their values are known. */
import * as Q from '../../arithmetic/exact.js';
import type { Flow } from '../../integrator/flow.js';
import { ELAPSED } from '../../integrator/local-time.js';
import { hasWrittenJumps, isDerivativeOfTime } from '../../integrator/variational.js';
import type { Model } from '../../model/model.js';

/** Those that a stored state of this length lacks, each with its value at a time. */
export function addedVariables<T>(flow: Flow<T>, written: Model, length: number, now: Q.Exact): Map<string, Q.Exact> {
  const { model, start } = flow.problem;
  const added = new Map<string, Q.Exact>();
  if (length >= model.variables.length) return added;
  // They are zero until an event stops the run.
  if (!hasWrittenJumps(written)) for (const name of model.variables.filter(isDerivativeOfTime)) added.set(name, Q.ZERO);
  if (length + added.size < model.variables.length && model.variables.includes(ELAPSED))
    added.set(ELAPSED, Q.sub(now, start));
  return added;
}
