import { isReal } from '../arithmetic/arithmetic.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { paramValues, readGivens, startValues } from '../integrator/givens.js';
import type { Solution } from '../integrator/solution.js';
import { startNotes } from '../integrator/start-notes.js';
import { handleOf } from '../model/derived-starts.js';
import { apply, param, variable } from '../model/expression.js';
import { paramsUnder } from '../model/graph.js';
import { refuseKinds } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { Centre, displacements } from '../series/expand.js';
import { checkMemory } from '../series/memory.js';
import type { Polynomial } from '../series/polynomial.js';
import { InputError } from '../support/errors.js';
import { checkOptionNames } from '../support/options.js';
import { byName } from '../support/records.js';
import { modelOf } from './model.js';
import type { SolveOptions } from './options.js';
import { solve } from './solve.js';

const RUN_OPTIONS = ['from', 'to', 'at', 'every', 'dense', 'tolerance', 'order', 'step', 'maxSteps'] as const;

export interface TransportOptions<T>
  extends
    Pick<SolveOptions<T>, 'initial' | 'params' | 'arithmetic'>,
    Pick<SolveOptions<never>, (typeof RUN_OPTIONS)[number]> {
  readonly degree: number;
  /** The state variables and parameters whose start values are displaced; all the state's if left out. */
  readonly variables?: readonly string[];
}

/** Jet transport: `solve`, with each value a polynomial in the displacements of start values and parameters. */
export function transport<T = number>(source: Model | string, options: TransportOptions<T>): Solution<Polynomial<T>> {
  checkOptionNames(options, ['degree', 'variables', 'initial', 'params', 'arithmetic', ...RUN_OPTIONS]);
  const model = modelOf(source);
  refuseKinds(model, 'jet transport');
  const { degree, variables, initial, params, arithmetic: given, ...run } = options;
  const arithmetic = arithmeticOf({ arithmetic: given });
  if (!isReal(arithmetic))
    throw new InputError(
      'invalid-option',
      `jet transport needs real coefficients, not ${given?.name}. For bounds on a flow, use enclose.`,
    );
  const ring = displacements(model, { variables, degree, arithmetic });
  // A step holds a few series for each variable, each with about as many terms as there are digits.
  const copies = 4 * model.variables.length * (run.order ?? Math.min(arithmetic.digits, 1000) + 4);
  checkMemory({ arithmetic, variables: ring.variables.length, degree, copies });

  const moved = ring.variables.filter((name) => model.params.has(name));
  const givens = readGivens(model, { initial, params, from: run.from }, arithmetic);
  const timing = [...paramsUnder(givens.start, paramValues(givens))].find((name) => moved.includes(name));
  if (timing !== undefined)
    throw new InputError(
      'not-supported',
      `the start time depends on "${timing}", which is displaced. Give the option from.`,
    );
  const starts = startValues(model, givens);
  const values = Centre.of({ ...model, params: givens.params }, arithmetic, { params }).expand(
    [
      ...starts.map(({ value }, i) => apply('add', [value, variable(model.variables[i])])),
      ...moved.map((name) => param(name)),
    ],
    ring,
    new Map(ring.variables.map((name) => [handleOf(givens, name), ring.variable(name)])),
  );
  const solution = solve(model, {
    ...run,
    arithmetic: ring,
    initial: byName(model.variables, values),
    params: { ...(params as Record<string, Numeric>), ...byName(moved, values.slice(starts.length)) },
  });
  // The run has seen polynomials in place of some ranges.
  const own = startNotes(model, givens);
  return {
    ...solution,
    notes: [...own, ...solution.notes.filter(({ code }) => !own.some((note) => note.code === code))],
  };
}
