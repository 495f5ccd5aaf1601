/** A solution as JSON, which the command prints and an ensemble stores. */
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { isComplex } from '../arithmetic/complex.js';
import type { Singularity } from '../integrator/singularities/nearest.js';
import type { Sample, Solution, Values } from '../integrator/solution.js';
import { mapValues } from '../support/records.js';

/** A real number is a string, and a complex one `{ re, im }`. */
export function jsonNumber<T>(A: Arithmetic<T>, x: T): unknown {
  if (!isComplex(A)) return A.format(x);
  const { re, im } = x as { re: unknown; im: unknown };
  return { re: A.real.format(re), im: A.real.format(im) };
}

export function singularityJson<T>(A: Arithmetic<T>, { variable, ...numbers }: Singularity<T>): Singularity<string> {
  return { ...(mapValues(numbers, (x) => A.format(x)) as Omit<Singularity<string>, 'variable'>), variable };
}

export function solutionJson<T>(A: Arithmetic<T>, solution: Solution<T>): Record<string, unknown> {
  const number = (x: T): unknown => jsonNumber(A, x);
  const values = (record: Values<T>): Record<string, unknown> => mapValues(record, number);
  const arrays = (record?: Values<T[]>): unknown => record && mapValues(record, (array) => array.map(number));
  const sample = ({ t, state, fields, sensitivity }: Sample<T>): Record<string, unknown> => ({
    t: number(t),
    state: values(state),
    fields: arrays(fields),
    sensitivity: sensitivity && mapValues(sensitivity, values),
  });
  return {
    ...sample(solution),
    grid: arrays(solution.grid),
    initial: values(solution.initial),
    params: values(solution.params),
    found: solution.found,
    stats: solution.stats,
    stoppedBy: solution.stoppedBy,
    timeSensitivity: solution.timeSensitivity && values(solution.timeSensitivity),
    singularities: solution.singularities?.map((seen) => singularityJson(A, seen)),
    samples: solution.samples.map(sample),
    events: solution.events.map((event) => ({ name: event.name, ...sample(event) })),
    invariants: mapValues(solution.invariants, ({ initial, drift }) => values({ initial, drift })),
    notes: solution.notes,
  };
}
