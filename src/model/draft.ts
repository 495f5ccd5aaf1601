/** A model that the builder is still putting together. It checks what a text's grammar and names would have ensured. */
import { ModelError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { integer } from './algebra.js';
import { builtIn } from './built-ins.js';
import { variablesOf } from './declarations.js';
import { postOrder, variable, type Expression } from './expression.js';
import { checkUses } from './given.js';
import { USES, usesOf, VARYING } from './graph.js';
import { hamiltonEquations } from './hamilton.js';
import { checkHistory, completeHistory } from './history.js';
import { lagrangeEquations, type Lagrangian } from './lagrange.js';
import type { Given, Hamiltonian, Model, ModelEvent } from './model.js';
import { expressionsOf } from './parts.js';
import { addStartValue, AT, CONDITION_RULE } from './start-values.js';
import { isName } from './tokens.js';

const RESERVED = ['t', 'pi', 'not', 'diff', 'DIFF'];
const INDICES = /(\[-?\d{1,15}(,-?\d{1,15})*\])+$/;

/** A name must be one that a text could use, so that `printModel` can write every model. */
function checkName(name: string, mayHaveIndices = true): void {
  const isText = typeof name === 'string' && name.length <= LIMITS.nameLength;
  if (!isText || !isName(mayHaveIndices ? name.replace(INDICES, '') : name))
    throw new ModelError(
      'invalid-name',
      `${JSON.stringify(String(name).slice(0, 40))} is not a name. ` +
        `Use letters, digits and "_"${mayHaveIndices ? ', and indices as in u[3]' : ''}.`,
    );
}

export class Draft {
  private readonly names = new Set<string>();
  private readonly orders = new Map<string, number>();
  private readonly rates = new Map<string, Expression>();
  private readonly params = new Map<string, Given>();
  private readonly initial = new Map<string, Given>();
  private readonly invariants = new Map<string, Expression>();
  private readonly history = new Map<string, Expression>();
  private readonly unknowns: string[] = [];
  private readonly events: ModelEvent[] = [];
  private readonly conditions: Expression[] = [];
  private readonly constraints: Expression[] = [];
  private hamiltonian?: Hamiltonian;
  private start?: Expression;

  addVariable(name: string, order: number): void {
    this.declare(name);
    this.orders.set(name, order);
  }

  addParam(name: string, given: Given): void {
    this.declare(name);
    this.params.set(name, given);
  }

  addUnknown(name: string): void {
    this.declare(name);
    this.unknowns.push(name);
  }

  addEquation(name: string, rate: Expression): void {
    const order = this.orders.get(name);
    if (order === undefined)
      throw new ModelError('unknown-name', `an equation is for what variable() returned, and "${name}" is not that.`);
    if (this.rates.has(name)) throw new ModelError('duplicate', `"${name}" already has an equation.`);
    variablesOf({ name, order }).forEach((own, i) => this.rates.set(own, i + 1 < order ? variable(`${own}'`) : rate));
  }

  addHamiltonian(hamiltonian: Hamiltonian): void {
    const names = [...hamiltonian.coordinates, ...hamiltonian.momenta];
    if (names.length === 0 || new Set(names).size < names.length || names.some((name) => this.orders.get(name) !== 1))
      throw new ModelError('bad-hamiltonian', 'the coordinates and momenta must be different variables of order 1.');
    this.addInvariant('hamiltonian', hamiltonian.expression);
    for (const [name, rate] of hamiltonEquations(hamiltonian)) this.addEquation(name, rate);
    this.hamiltonian = hamiltonian;
  }

  addLagrangian(lagrangian: Lagrangian): void {
    const { coordinates: names, forces } = lagrangian;
    if (names.length === 0 || new Set(names).size < names.length || names.some((name) => this.orders.get(name) !== 2))
      throw new ModelError('bad-lagrangian', 'the coordinates must be different variables of order 2.');
    if (forces.length !== names.length) throw new ModelError('bad-lagrangian', 'give one force for each coordinate.');
    const { accelerations, energy } = lagrangeEquations(lagrangian);
    names.forEach((name, i) => this.addEquation(name, accelerations[i]));
    if (energy && !this.invariants.has('energy')) this.addInvariant('energy', energy);
  }

  setStart(time: Expression): void {
    if (this.start) throw new ModelError('duplicate', 'the model already has a start.');
    this.start = time;
  }

  addInitial(name: string, given: Given): void {
    if (this.params.has(name)) throw new ModelError('type', `"${name}" is a parameter, so it has no start value.`);
    addStartValue(this.initial, name, given);
  }

  addInvariant(name: string, expression: Expression): void {
    checkName(name);
    if (this.invariants.has(name)) throw new ModelError('duplicate', `there is already an invariant "${name}".`);
    this.invariants.set(name, expression);
  }

  addEvent(event: ModelEvent): void {
    checkName(event.name, false);
    this.events.push(event);
  }

  addCondition(residual: Expression): void {
    if (!(usesOf(residual) & AT)) throw new ModelError('bad-condition', 'a condition must use at() or atEvent().');
    this.conditions.push(checkUses(residual, VARYING & ~AT, CONDITION_RULE, 'bad-condition'));
  }

  addConstraint(residual: Expression): void {
    this.constraints.push(residual);
  }

  addHistory(name: string, past: Expression): void {
    if (this.history.has(name)) throw new ModelError('duplicate', `${name} already has a history.`);
    this.history.set(name, checkHistory(past));
  }

  /** It copies, so that a builder that is kept cannot change the model. */
  finish(): Model {
    for (const name of this.orders.keys())
      if (!this.rates.has(name)) throw new ModelError('no-equations', `"${name}" has no equation. Call equation().`);
    const variables = [...this.rates.keys()];
    const start = this.start ?? integer(0);
    const model: Model = {
      variables,
      rates: [...this.rates.values()],
      params: new Map(this.params),
      start,
      ...completeHistory({
        variables,
        start,
        initial: this.initial,
        history: this.history,
        conditions: this.conditions,
      }),
      invariants: [...this.invariants].map(([name, expression]) => ({ name, expression })),
      events: [...this.events],
      hamiltonian: this.hamiltonian,
      conditions: [...this.conditions],
      unknowns: [...this.unknowns],
      constraints: [...this.constraints],
    };
    this.checkReferences(model);
    return model;
  }

  private declare(name: string): void {
    checkName(name);
    if (RESERVED.includes(name) || builtIn(name))
      throw new ModelError('duplicate', `"${name}" has a meaning already. Choose another name.`);
    if (this.names.has(name)) throw new ModelError('duplicate', `"${name}" is already defined.`);
    this.names.add(name);
  }

  private checkReferences(model: Model): void {
    const state = new Set([...model.variables, ...model.unknowns]);
    const stops = new Set(model.events.filter(({ stop }) => stop).map(({ name }) => name));
    const check = (name: string, isKnown: boolean): void => {
      if (!isKnown) throw new ModelError('unknown-name', `"${name}" is not a variable or a parameter of this model.`);
    };
    for (const node of postOrder(expressionsOf(model))) {
      if ('name' in node) check(node.name, (usesOf(node) === USES.param ? this.params : state).has(node.name));
      if (node.op === 'at-event' && !stops.has(node.event))
        throw new ModelError('bad-condition', `there is no stopping event "${node.event}".`);
    }
    for (const name of model.initial.keys()) check(name, state.has(name));
    for (const name of model.history.keys()) check(name, this.rates.has(name));
    for (const { name } of model.events.flatMap(({ resets }) => resets))
      check(name, this.rates.has(name) || this.params.has(name));
  }
}
