import { entriesOf } from '../integrator/givens.js';
import { assemble } from '../model/assemble.js';
import { checkModel } from '../model/check.js';
import { postOrder } from '../model/expression.js';
import { lagrangeEquations } from '../model/lagrange.js';
import type { Model } from '../model/model.js';
import { expressionsOf } from '../model/parts.js';
import { resolveText } from '../model/resolve-text.js';
import { Scope } from '../model/scope.js';
import { parseProgram } from '../model/text.js';
import { isName } from '../model/tokens.js';
import { InputError, ModelError } from '../support/errors.js';
import { checkOptionNames } from '../support/options.js';
import type { ModelOptions } from './model.js';

export interface LagrangianOptions extends ModelOptions {
  readonly coordinates: readonly string[];
  /** Generalised forces by coordinate, as expressions. */
  readonly forces?: Readonly<Record<string, string>>;
}

/**
 * The model whose equations follow from the Lagrangian `L` that a text defines. The text may hold all else that a
 * model's does: parameters, start values, events and further equations.
 */
export function lagrangian(text: string, options: LagrangianOptions): Model {
  checkOptionNames(options, ['coordinates', 'forces', 'file']);
  const { coordinates } = options;
  const valid = Array.isArray(coordinates) && coordinates.every((name) => typeof name === 'string' && isName(name));
  if (!valid || coordinates.length === 0 || new Set(coordinates).size < coordinates.length)
    throw new InputError('invalid-option', "coordinates must be a list of different names, such as ['r', 'theta'].");
  const { statements, notes } = parseProgram(text, options.file);
  if (statements.some(({ kind }) => kind === 'grid'))
    throw new ModelError('not-supported', 'a Lagrangian cannot stand on a grid.');

  // Until the equations are known, the time stands for each acceleration.
  const open = parseProgram(coordinates.map((name) => `${name}'' = t`).join('\n'), 'coordinates');
  const scope = new Scope([...open.statements, ...statements]);
  if (scope.declarations.get('L')?.kind !== 'definition')
    throw new ModelError('bad-lagrangian', "the text must define the Lagrangian, as in L = x'^2/2 - x^2/2.");
  const expression = resolveText(scope, 'L', 'Lagrangian');
  const given = new Map(entriesOf(options.forces, 'forces', 'coordinate', coordinates));
  const forces = coordinates.map((name) =>
    given.has(name) ? resolveText(scope, given.get(name), `force on ${name}`) : undefined,
  );
  const draft = assemble(scope, notes);

  const places = coordinates.map((name) => draft.variables.indexOf(`${name}'`));
  const others = { ...draft, rates: draft.rates.filter((_, i) => !places.includes(i)) };
  const used = postOrder([expression, ...forces.flatMap((force) => force ?? []), ...expressionsOf(others)]);
  if (used.some(({ op, place }) => op === 'time' && place?.source === open.source))
    throw new ModelError(
      'bad-lagrangian',
      'the accelerations follow from the Lagrangian, so the text cannot use them.',
    );

  const { accelerations, energy } = lagrangeEquations({ coordinates, expression, forces });
  const named = draft.invariants.some(({ name }) => name === 'energy');
  return checkModel({
    ...draft,
    rates: draft.rates.map((rate, i) => accelerations[places.indexOf(i)] ?? rate),
    invariants: energy && !named ? [{ name: 'energy', expression: energy }, ...draft.invariants] : draft.invariants,
    places: new Map([...(draft.places ?? [])].filter(([, place]) => place.source !== open.source)),
  });
}
