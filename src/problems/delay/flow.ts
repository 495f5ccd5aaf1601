/** The flow of a model with constant delays, by the method of steps. */
import { Flow } from '../../integrator/flow.js';
import { paramValues, type Givens } from '../../integrator/givens.js';
import { inLocalTime } from '../../integrator/local-time.js';
import { problemOf } from '../../integrator/problem.js';
import { widenSettings, type Settings } from '../../integrator/settings.js';
import type { Method, Stepper } from '../../integrator/stepper.js';
import { handleOf } from '../../model/derived-starts.js';
import { paramsUnder, shapeNumbering } from '../../model/graph.js';
import type { Model } from '../../model/model.js';
import { substituteTime } from '../../model/other-times.js';
import { InputError } from '../../support/errors.js';
import { changingDelay, Past } from './past.js';
import { DelayStepper } from './stepper.js';
import { undelayed } from './terms.js';

/** A start value that the history gives moves with the start time. */
function fromHistory<T>(model: Model, givens: Givens<T>): Givens<T> {
  if (givens.start === model.start) return givens;
  const shapeOf = shapeNumbering();
  const [initial, params] = [new Map(givens.initial), new Map(givens.params)];
  for (const [name, history] of model.history) {
    const [before, after] = [model.start, givens.start].map((time) => substituteTime([history], time)[0]);
    const handle = handleOf(givens, name);
    const values = params.has(handle) ? params : initial;
    const given = values.get(handle);
    if (given && given === model.initial.get(name) && shapeOf(given.value) === shapeOf(before))
      values.set(handle, { value: after });
  }
  return { ...givens, initial, params };
}

/** Its state has the model's variables first. */
export function delayFlow<T>(model: Model, givens: Givens<T>, settings: Settings<T>, method: Method): Flow<T> {
  if (method.piecewise)
    throw new InputError(
      'not-supported',
      `the method ${method.name} cannot take a model with delays. Use taylor or implicit.`,
    );
  if (settings.control !== 'default')
    throw new InputError('not-supported', 'a model with delays takes only the default control.');
  const { model: ordinary, terms } = undelayed(model);
  const reset = model.events.flatMap(({ resets }) => resets.map(({ name }) => name));
  for (const term of terms) {
    const used = paramsUnder(term.delay, paramValues(givens));
    if (reset.some((name) => used.has(name))) throw changingDelay(term);
  }

  const A = settings.arithmetic;
  const problem = problemOf(model, fromHistory(model, givens), A);
  const past = new Past(terms, problem, settings);
  const { state, residue } = problem.point;
  const point = {
    state: [...state, ...past.valuesAt(problem.start)],
    residue: [...residue, ...terms.map(() => A.zero)],
  };
  const delayed: Method = {
    ...method,
    create: <U>(...[system, own, clock]: Parameters<typeof method.create<U>>): Stepper<U> =>
      new DelayStepper(past as Past<unknown> as Past<U>, method, system, own, clock),
  };
  const local = inLocalTime({ ...problem, model: ordinary, point }, state.length);
  return new Flow(local, widenSettings(settings, local.model.variables.length), delayed);
}
