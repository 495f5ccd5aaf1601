import type { Model } from '../model/model.js';
import { InputError } from '../support/errors.js';
import { byName } from '../support/records.js';
import { didYouMean } from '../support/suggest.js';
import type { View } from './run.js';
import type { Variation } from './variational.js';

/** The start values and parameters that the option `sensitivity` names. */
export function readDirections(model: Model, option: unknown): string[] {
  const all = [...model.variables, ...model.params.keys()];
  if (option === true) return all;
  if (!Array.isArray(option) || option.length === 0)
    throw new InputError(
      'invalid-option',
      'sensitivity must be true, or a list of start values and parameters by name.',
    );
  const known = new Set(all);
  for (const name of option)
    if (!known.has(name))
      throw new InputError(
        'unknown-name',
        `sensitivity: the model has no variable or parameter "${String(name)}".${didYouMean(String(name), all)}`,
      );
  return [...new Set(option as string[])];
}

/** Shows the derivatives apart from the state, which another view shows. */
export function sensitivityView<T>(variation: Variation, view: View<T>): View<T> {
  const { base, directions } = variation;
  const own = (state: readonly T[]): T[] => state.slice(0, base.variables.length);
  return {
    sample(time, state, flow) {
      const rows = variation.matrix(state).map((row) => byName(directions, row));
      return { ...view.sample(time, own(state), flow), sensitivity: byName(base.variables, rows) };
    },
    finish(solution, state) {
      const row = solution.stoppedBy === undefined ? undefined : variation.timeRow(state);
      const timeSensitivity = row && byName(directions, row);
      // Where the time has another name, a variable may be called t, and the row of that name is then the variable's.
      const whole = timeSensitivity
        ? { ...solution, timeSensitivity, sensitivity: { t: timeSensitivity, ...solution.sensitivity } }
        : solution;
      return view.finish?.(whole, own(state)) ?? whole;
    },
  };
}
