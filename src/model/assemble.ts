/** From the statements of a text to a model. */
import { ModelError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import { mergeNotes, type Note } from '../support/notes.js';
import type { Place } from '../support/place.js';
import { didYouMean } from '../support/suggest.js';
import { difference, integer } from './algebra.js';
import { controlsOf, declaredStart, sectionDirection } from './controls.js';
import { unprimed, variablesOf } from './declarations.js';
import { variable, type Expression } from './expression.js';
import { externsOf } from './externs.js';
import { resolveGiven } from './given.js';
import { checkHistory, completeHistory } from './history.js';
import type { Given, Hamiltonian, Model, ModelEvent, NamedExpression } from './model.js';
import type { Scope } from './scope.js';
import { addStartValue, checkStartOrders, startValuesOf } from './start-values.js';
import type { EventStatement, NameSyntax } from './syntax.js';

/** The name under which `taylor` knows a Poincaré section. */
const SECTION = /^(poincare_section|psecf)$/i;

function fullName(scope: Scope, target: NameSyntax): string {
  return scope.nameOf(target) + "'".repeat(target.primes);
}

function stateName(scope: Scope, target: NameSyntax, state: ReadonlySet<string>): string {
  const name = fullName(scope, target);
  if (state.has(name)) return name;
  throw new ModelError('unknown-name', `"${name}" is not a state variable.${didYouMean(name, state)}`, target.place);
}

function eventOf(scope: Scope, statement: EventStatement): ModelEvent {
  const { name, direction, stop, place } = statement;
  const resets = statement.resets.map(({ target, value }) => {
    const declared = scope.declarations.get(scope.nameOf(target));
    const name = fullName(scope, target);
    if (
      declared?.kind === 'state' ? target.primes >= declared.order : declared?.kind !== 'param' || target.primes > 0
    ) {
      const known = scope.declarations.all('state', 'param').map((other) => other.name);
      const hint =
        declared?.kind === 'definition' ? ` Declare it with "param ${name} = ...".` : didYouMean(name, known);
      const reason = `an event can change only a state variable or a parameter, and "${name}" is neither.${hint}`;
      throw new ModelError('bad-reset', reason, target.place);
    }
    return { name, expression: scope.resolve(value) };
  });
  const expression = difference(scope.resolve(statement.left), scope.resolve(statement.right), place);
  return { name, expression, direction, stop, resets, place };
}

interface Watched {
  readonly invariants: NamedExpression[];
  readonly events: ModelEvent[];
  readonly constraints: Expression[];
  hamiltonian?: Hamiltonian;
}

function watchedOf(scope: Scope): Watched {
  const watched: Watched = { invariants: [], events: [], constraints: [] };
  const invariants = new Set<string>();
  let direction: ModelEvent['direction'] | undefined;
  const addInvariant = (name: string, expression: Expression, place: Place): void => {
    if (invariants.has(name)) throw new ModelError('duplicate', `there is already an invariant "${name}".`, place);
    invariants.add(name);
    watched.invariants.push({ name, expression });
  };
  for (const statement of scope.declarations.statements) {
    const { place } = statement;
    if (statement.kind === 'invariant') {
      addInvariant(scope.nameOf(unprimed(statement.target)), scope.resolve(statement.value), place);
    } else if (statement.kind === 'hamiltonian') {
      const namesOf = (list: readonly NameSyntax[]): string[] => list.map((target) => scope.nameOf(target));
      const expression = scope.energyOf(statement);
      addInvariant('hamiltonian', expression, place);
      watched.hamiltonian = {
        coordinates: namesOf(statement.coordinates),
        momenta: namesOf(statement.momenta),
        expression,
      };
    } else if (statement.kind === 'event') {
      watched.events.push(eventOf(scope, statement));
    } else if (statement.kind === 'constraint') {
      watched.constraints.push(difference(scope.resolve(statement.left), scope.resolve(statement.right), place));
    } else if (statement.kind === 'expression') {
      statement.values.forEach((value, i, { length }) => {
        const [name, expression] = [length === 1 ? statement.name : `${statement.name}[${i}]`, scope.resolve(value)];
        if (!SECTION.test(name)) addInvariant(name, expression, place);
        else
          watched.events.push({
            name,
            expression,
            direction: (direction ??= sectionDirection(scope)),
            stop: false,
            resets: [],
            place,
          });
      });
    }
  }
  return watched;
}

function historyOf(scope: Scope, variables: readonly string[]): Map<string, Expression> {
  const history = new Map<string, Expression>();
  const known = new Set(variables);
  for (const statement of scope.declarations.statements) {
    if (statement.kind !== 'history') continue;
    const name = stateName(scope, statement.target, known);
    if (history.has(name)) throw new ModelError('duplicate', `${name} already has a history.`, statement.place);
    history.set(name, checkHistory(scope.resolve(statement.value)));
  }
  return history;
}

/** The order of a `variables` statement, or else that of the equations. */
function orderOf(scope: Scope, state: ReadonlySet<string>): string[] {
  const statements = scope.declarations.statements.filter((statement) => statement.kind === 'variables');
  if (statements.length === 0) return [...state];
  const listed = new Set<string>();
  for (const target of statements.flatMap(({ targets }) => targets)) {
    const name = stateName(scope, target, state);
    if (listed.has(name)) throw new ModelError('duplicate', `"${name}" is listed twice.`, target.place);
    listed.add(name);
  }
  const missing = [...state].find((name) => !listed.has(name));
  if (missing !== undefined)
    throw new ModelError(
      'bad-statement',
      `the list must name every state variable, and "${missing}" is missing.`,
      statements[0].place,
    );
  return [...listed];
}

/** `xx(ground) = 1` for `x(ground) = 1` reads as the definition of a function, which would go unnoticed. */
function refuseMisspeltConditions(scope: Scope, model: Model): void {
  const events = new Set(model.events.map(({ name }) => name));
  for (const declared of scope.declarations.all('function')) {
    const { name, parameters, body, place } = declared;
    if (scope.used.has(declared) || parameters.length > 1) continue;
    const kind = scope.declarations.get(parameters[0])?.kind;
    const isTime = parameters[0] === 'pi' || kind === 'definition' || kind === 'param';
    if (events.has(parameters[0]) || (isTime && body.kind === 'number'))
      throw new ModelError('unknown-name', `"${name}" has no equation.${didYouMean(name, model.variables)}`, place);
  }
}

/** The parts of a model that hold the notes on its text. */
export function textNotesOf(...lists: readonly (readonly Note[])[]): Pick<Model, 'textNotes' | 'notes'> {
  const textNotes = mergeNotes(...lists);
  return { textNotes, notes: textNotes.map(({ message }) => message) };
}

/** All that the statements say. The result may have no variables, and has not been through `checkModel`. */
export function assemble(scope: Scope, notes: readonly Note[] = []): Model {
  const { declarations } = scope;
  const rates = new Map<string, Expression>();
  const places = new Map<string, Place>();
  for (const declared of declarations.all('state')) {
    if (rates.size + declared.order > LIMITS.variables)
      throw tooLarge(LIMITS.variables, 'state variables', declared.place);
    variablesOf(declared).forEach((name, primes) => {
      places.set(name, declared.place);
      rates.set(name, primes + 1 < declared.order ? variable(`${name}'`, declared.place) : scope.valueOf(declared));
    });
  }
  const variables = orderOf(scope, new Set(rates.keys()));
  for (const declared of declarations.all('definition')) scope.valueOf(declared);

  const params = new Map<string, Given>();
  for (const { name, value, guess } of declarations.all('param'))
    params.set(name, resolveGiven(scope, value, `the parameter ${name}`, guess));
  const watched = watchedOf(scope);
  const history = historyOf(scope, variables);
  const values = new Map([...params].map(([name, { value }]) => [name, value]));
  const { start: named, initial, conditions } = startValuesOf(scope, values, () => declaredStart(scope));

  const unknowns = declarations.all('unknown');
  for (const { name, guess, place } of unknowns) {
    places.set(name, place);
    if (guess) addStartValue(initial, name, resolveGiven(scope, guess, `the guess of ${name}`, true), place);
  }
  const controls = controlsOf(scope, variables, initial);
  const start = named ?? controls.start ?? integer(0);
  for (const [name, given] of externsOf(scope)) params.set(name, given);

  const isFixed = (given?: Given): boolean => given !== undefined && !given.guess;
  if (variables.every((name) => isFixed(initial.get(name))) && [...params.values()].every(isFixed))
    checkStartOrders(scope);
  const model: Model = {
    variables,
    rates: variables.map((name) => rates.get(name) as Expression),
    params,
    start,
    ...completeHistory({ variables, start, initial, history, conditions }),
    ...watched,
    conditions,
    unknowns: unknowns.map(({ name }) => name),
    places,
    defaults: controls.defaults,
    ...textNotesOf(notes, controls.notes),
  };
  refuseMisspeltConditions(scope, model);
  return model;
}
