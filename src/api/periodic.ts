import { isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import { isNumeric, type Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { entriesOf, readGivens, START_OPTIONS, type Givens, type StartOptions } from '../integrator/givens.js';
import { readSettings } from '../integrator/settings.js';
import { refuseLimiter } from '../lines/view.js';
import { constantOf } from '../model/constant.js';
import { withoutStartParams } from '../model/derived-starts.js';
import { number, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { OrbitError } from '../orbits/failure.js';
import { OrbitProblem } from '../orbits/problem.js';
import { prove } from '../orbits/prove.js';
import { refine } from '../orbits/refine.js';
import { orbitOf, provedOrbitOf, type PeriodicOrbit, type ProvedOrbit } from '../orbits/result.js';
import { Search } from '../orbits/search.js';
import { readSection } from '../orbits/section.js';
import { isFault } from '../problems/newton.js';
import { InputError } from '../support/errors.js';
import { checkFlag, checkOptionNames } from '../support/options.js';
import { modelOf } from './model.js';
import type { Only } from './options.js';

export interface PeriodicOptions<T = number> extends StartOptions<Only<T>> {
  /** A guess. For equations that use the time, it is taken to the nearest multiple of their period. */
  readonly period: Numeric | Only<T>;
  /** Where the orbit's point is wanted: an equation such as `"z = 27"` or `"y = 0 rising"`, or the name of an event. */
  readonly section?: string;
  /** The values of invariants, by name. By default they are those at the start. */
  readonly levels?: Readonly<Record<string, Numeric | Only<T>>>;
  /** Prove that the orbit exists, and give bounds. */
  readonly prove?: boolean;
  /** The type and the precision of the result. The work is done in more digits. */
  readonly arithmetic?: Arithmetic<T>;
  /** The budget of steps for each segment; Infinity for none. */
  readonly maxSteps?: number;
}

const OPTIONS = ['period', 'section', 'levels', 'prove', 'arithmetic', 'maxSteps', ...START_OPTIONS];

export const DEFAULT_ORBIT_STEPS = 100_000;
/** The derivative of the flow has the square of this many entries. */
const MAX_VARIABLES = 100;

/**
 * Refines a rough start and period to a periodic orbit, and with `prove` shows that a true one lies within the bounds
 * that it returns. If it cannot, it throws an `OrbitError`.
 */
export function periodic<T = number>(
  source: Model | string,
  options: PeriodicOptions<T> & { readonly prove: true },
): ProvedOrbit<T>;
export function periodic<T = number>(
  source: Model | string,
  options: PeriodicOptions<T> & { readonly prove?: false },
): PeriodicOrbit<T>;
export function periodic<T = number>(
  source: Model | string,
  options: PeriodicOptions<T>,
): PeriodicOrbit<T> | ProvedOrbit<T>;
export function periodic<T>(
  source: Model | string,
  options = {} as PeriodicOptions<T>,
): PeriodicOrbit<T> | ProvedOrbit<T> {
  checkOptionNames(options, OPTIONS);
  const model = modelOf(source);
  const A = arithmeticOf(options);
  const proving = checkFlag('prove', options.prove);
  if (!isReal(A) || A.bits === Infinity)
    throw new InputError('invalid-option', `an orbit needs a real arithmetic that rounds, and ${A.name} is not one.`);
  if (options.period === undefined)
    throw new InputError('missing-option', 'the period needs a guess. Give it by --period or the option period.');
  if (model.variables.length > MAX_VARIABLES)
    throw new InputError(
      'size-limit',
      `periodic takes at most ${MAX_VARIABLES} variables, not ${model.variables.length}.`,
    );
  refuseLimiter(model);
  const givens = withoutStartParams(readGivens(model, options, A)) as Givens<unknown> as Givens<never>;
  const ranging = proving && [...givens.params].find(([, { range }]) => range);
  if (ranging)
    throw new InputError(
      'not-supported',
      `an orbit is proved for one value of ${ranging[0]}, not for a range.`,
      ranging[1].value.place,
    );
  const read = (value: unknown, label: string): Expression =>
    !isNumeric(value) && A.isValue(value) ? number(A.toExact(value)) : constantOf(value as Numeric, label);
  const levels = entriesOf(
    options.levels,
    'levels',
    'invariant',
    model.invariants.map(({ name }) => name),
  );
  const problem = new OrbitProblem(model, givens, {
    period: read(options.period, 'the period'),
    section: options.section === undefined ? undefined : readSection(model, options.section),
    levels: new Map(levels.map(([name, value]) => [name, read(value, `the level of ${name}`)])),
    maxSteps: readSettings({ maxSteps: options.maxSteps ?? DEFAULT_ORBIT_STEPS }, model.variables, A).maxSteps,
  });
  try {
    const refined = refine(new Search(problem).run(), A.bits);
    return proving ? provedOrbitOf(A, refined, prove(refined, A)) : orbitOf(A, refined);
  } catch (error) {
    const failure = isFault(error)
      ? new OrbitError('no-convergence', `the orbit cannot be followed: ${error.reason}`)
      : error;
    const isUnsaid = proving && failure instanceof OrbitError && failure.code !== 'not-proved';
    throw isUnsaid ? new OrbitError(failure.code, `not proved: ${failure.reason}`) : failure;
  }
}
