/** The method of lines: a text with a grid becomes an ordinary model. docs/method-of-lines.md describes the scheme. */
import { difference } from '../model/algebra.js';
import { assemble, textNotesOf } from '../model/assemble.js';
import { checkModel } from '../model/check.js';
import { boundaryConditions } from '../model/derived-starts.js';
import { foldThroughParams } from '../model/exact-value.js';
import { postOrder, type Expression } from '../model/expression.js';
import type { Given, GridField, Model } from '../model/model.js';
import type { GridStatement, Program, Statement, Syntax } from '../model/syntax.js';
import { ModelError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import type { Place } from '../support/place.js';
import type { Axis } from './axis.js';
import { arrangeConditions } from './boundary.js';
import { Budget } from './budget.js';
import { closureNotes } from './condition-count.js';
import type { Continuum } from './continuum.js';
import { Discretiser } from './discretise.js';
import { eliminate } from './eliminate.js';
import { isEverywhere, pairEquations, type Field, type Relation } from './equations.js';
import { Grid } from './grid.js';
import { nameOf } from './nodal-values.js';
import { Notation } from './notation.js';
import { readAxis } from './read-grid.js';
import { shadowOf } from './shadow.js';
import { sortStatements } from './spelling.js';
import { commonStart, readProfile, type Profile } from './start-values.js';

export interface Expansion {
  /** The number of nodes along every axis, in place of the text's. */
  readonly nodes?: number;
  /** Further expressions over space, to be reported like fields. */
  readonly probes?: ReadonlyMap<string, Syntax>;
}

const MAX_AXES = 3;
/** A smaller grid is simply built, and counted as it grows. */
const REHEARSED_NODES = 50;

function axisNames(grids: readonly GridStatement[], statements: readonly Statement[]): string[] {
  const names = grids.map(({ name }) => name);
  grids.forEach(({ name, place }, k) => {
    if (k >= MAX_AXES) throw new ModelError('bad-grid', `a grid has at most ${MAX_AXES} directions.`, place);
    if (name === 't' || name === 'pi' || name.includes('_') || names.indexOf(name) < k)
      throw new ModelError('bad-grid', `"${name}" cannot name this direction. Choose a letter that is free.`, place);
  });
  for (const statement of statements) {
    const { kind, place } = statement;
    if (['hamiltonian', 'unknown', 'constraint', 'history'].includes(kind))
      throw new ModelError('not-supported', `"${kind}" cannot be used together with a grid.`, place);
    const target = kind === 'param' ? statement.target : kind === 'equation' ? statement.left : undefined;
    if (target?.kind === 'name' && names.includes(target.name))
      throw new ModelError('duplicate', `"${target.name}" is a direction of the grid, so it cannot be defined.`, place);
  }
  return names;
}

/** Everything that a model evaluates along a run. */
function expressionsOf({ rates, invariants, events }: Model): Expression[] {
  const resets = events.flatMap((event) => event.resets);
  return rates.concat([...invariants, ...events, ...resets].map(({ expression }) => expression));
}

function mapExpressions(model: Model, map: (expression: Expression) => Expression): Model {
  const mapOne = <Item extends { expression: Expression }>(item: Item): Item => ({
    ...item,
    expression: map(item.expression),
  });
  const events = model.events.map((event) => ({ ...mapOne(event), resets: event.resets.map(mapOne) }));
  return { ...model, rates: model.rates.map(map), invariants: model.invariants.map(mapOne), events };
}

function checkOffGrid(model: Model, relations: readonly Relation[], continuum: Continuum): void {
  const roots = expressionsOf(model);
  const conditions = boundaryConditions(model);
  const elsewhen = postOrder([...roots, ...conditions, ...relations.map(({ residual }) => residual)]).find(
    ({ op }) => op === 'at' || op === 'at-event',
  );
  if (elsewhen)
    throw new ModelError(
      'not-supported',
      'delays and conditions at other times cannot be used together with a grid.',
      elsewhen.place,
    );
  const varying = postOrder(roots.filter((root) => continuum.varies(root))).find((node) => continuum.varies(node));
  if (varying)
    throw new ModelError(
      'varies-in-space',
      'this varies along the grid, where one number is needed. Take it at a point, as in u(0, t), or write integral(...).',
      varying.place,
    );
}

/** What events change, and the parameters that are defined from it. */
function resetNames({ events, params }: Model): Set<string> {
  const reset = new Set(events.flatMap(({ resets }) => resets.map(({ name }) => name)));
  const values = new Map([...params].map(([name, { value }]) => [name, value]));
  const follows = foldThroughParams<boolean>(
    values,
    new Map(),
    (node, args) => args.includes(true) || ('name' in node && reset.has(node.name)),
  );
  return new Set([...reset, ...[...values].filter(([, value]) => follows(value)).map(([name]) => name)]);
}

function profilesByName(profiles: readonly Profile[], fields: readonly Field[]): Map<string, Profile> {
  const byName = new Map<string, Profile>();
  for (const profile of profiles) {
    const { field, level, place } = profile;
    const name = levelName(field, level);
    const order = fields.find((other) => other.name === field)?.order ?? 0;
    if (level >= order)
      throw new ModelError(
        'bad-condition',
        `the equation of ${field} is of order ${order} in time, so it already fixes ${name}. Remove this start value.`,
        place,
      );
    if (byName.has(name)) throw new ModelError('duplicate', `${name} already has start values.`, place);
    byName.set(name, profile);
  }
  return byName;
}

function levelName(field: string, level: number): string {
  return level === 0 ? field : `${field}_${'t'.repeat(level)}`;
}

export function expandGrid({ statements, notes }: Program, { nodes, probes = new Map() }: Expansion = {}): Model {
  const grids = statements.filter((statement) => statement.kind === 'grid');
  const names = axisNames(grids, statements);
  const spelling = sortStatements(statements, names);
  const notation = new Notation(spelling.ordinary, names, spelling.fields);
  const { scope, continuum } = notation;
  const ordinary = assemble(scope, notes);
  const params = new Map([...ordinary.params].map(([name, { value }]) => [name, value]));
  const shadow = shadowOf(params);
  const budget = new Budget(grids[0].place);
  const axes: Axis[] = [];
  for (const statement of grids) {
    const across = axes.reduce((size, { count }) => size * count, 1);
    axes.push(readAxis(statement, { scope, shadow, nodes, across, budget }));
  }
  const grid = new Grid(axes, params);

  const profiles: Profile[] = [];
  const relations: Relation[] = [];
  const named = new Map<string, Place>();
  for (const statement of spelling.onGrid) {
    const { left, right, place } = statement;
    const profile = readProfile(statement, notation);
    if (profile) profiles.push(profile);
    else {
      const residual = difference(scope.resolve(left), scope.resolve(right), place);
      relations.push({ residual, mentions: continuum.mentions(residual), place });
    }
    for (const { field } of profile ? [profile] : relations[relations.length - 1].mentions)
      if (!named.has(field)) named.set(field, place);
  }
  for (const field of spelling.fields) if (!named.has(field)) named.set(field, grids[0].place);
  if (named.size === 0)
    throw new ModelError(
      'no-equations',
      `the grid has no field. Write an equation like u_t = u_${names[0].repeat(2)}.`,
      grids[0].place,
    );
  checkOffGrid(ordinary, relations, continuum);

  const fields = pairEquations(
    named,
    relations.filter(({ mentions }) => mentions.some(isEverywhere)),
  );
  const conditions = relations.filter(({ mentions }) => !mentions.some(isEverywhere));
  const boundaries = arrangeConditions(conditions, fields, grid, continuum);
  const rates = new Map(ordinary.variables.map((name, i) => [name, ordinary.rates[i]]));
  const discretiser = new Discretiser({
    grid,
    continuum,
    fields,
    boundaries,
    rates,
    reset: resetNames(ordinary),
    budget,
  });
  const { values } = discretiser;

  const byName = profilesByName(profiles, fields);
  if (grid.size * fields.reduce((levels, { order }) => levels + Math.max(1, order), 0) > LIMITS.variables)
    throw tooLarge(LIMITS.variables, 'variables. Use fewer "nodes"', grids[0].place);
  if (grid.size >= REHEARSED_NODES)
    discretiser.rehearse((index) => {
      for (const { equation } of fields) discretiser.at(equation.residual, index);
      for (const { given } of profiles) given((expression) => discretiser.at(expression, index));
    });
  const indices = grid.indices();
  const states: { name: string; rate: Expression; place: Place }[] = [];
  const initial = new Map<string, Given>(ordinary.initial);
  const shown: GridField[] = [];
  for (const field of fields)
    for (let level = 0; level < Math.max(1, field.order); level++) {
      const name = levelName(field.name, level);
      const nodals = indices.map((index) => ({ field, level, index }));
      shown.push({ name, entries: nodals.map(nameOf), values: nodals.map((nodal) => values.at(nodal)) });
      for (const nodal of nodals.filter(({ index }) => values.isState(field, index))) {
        states.push({
          name: nameOf(nodal),
          rate: values.at({ ...nodal, level: level + 1 }),
          place: field.equation.place,
        });
        const given = byName.get(name)?.given((expression) => discretiser.at(expression, nodal.index));
        if (given) initial.set(nameOf(nodal), given);
      }
    }
  if (states.length === 0 && fields.some(({ order }) => order > 0))
    throw new ModelError('too-few-nodes', 'the boundary conditions fix every node. Raise "nodes".', grids[0].place);
  for (const [name, syntax] of probes) {
    const expression = scope.resolve(syntax);
    shown.push({ name, entries: [], values: indices.map((index) => discretiser.at(expression, index)) });
  }

  const offGrid = mapExpressions(ordinary, (expression) => discretiser.whole(expression));
  const places = new Map([...(ordinary.places ?? []), ...states.map(({ name, place }) => [name, place] as const)]);
  const offsetOf = ({ name }: { name: string }): number => places.get(name)?.offset ?? 0;
  const all = [...states, ...offGrid.variables.map((name, i) => ({ name, rate: offGrid.rates[i] }))];
  all.sort((a, b) => offsetOf(a) - offsetOf(b));
  const start =
    commonStart(profiles, ordinary.initial.size + ordinary.conditions.length > 0 ? ordinary.start : undefined) ??
    ordinary.start;
  const implicit = {
    ...offGrid,
    variables: all.map(({ name }) => name),
    rates: all.map(({ rate }) => rate),
    start,
    initial,
    places,
  };

  const roots = expressionsOf(implicit).concat(shown.flatMap((field) => field.values));
  const solved = new Map(eliminate(roots, values.unknowns, grid.shadow, budget).map((value, i) => [roots[i], value]));
  if (!axes.some(({ options }) => options.unchecked)) values.refuseImpulses(implicit.rates);
  const explicit = (expression: Expression): Expression => solved.get(expression) ?? expression;
  const limited = axes.find(({ options }) => options.limiter);
  if (limited && !discretiser.limiter)
    throw new ModelError(
      'bad-grid',
      `a limiter acts only on upwind(u, ${limited.name}, speed), which no equation has. Write that in place of u_${limited.name}.`,
      limited.options.place,
    );
  return checkModel({
    ...mapExpressions(implicit, explicit),
    ...textNotesOf(ordinary.textNotes ?? [], ...axes.map((_, axis) => closureNotes({ fields, grid, continuum, axis }))),
    grid: {
      axes: grid.axes.map(({ name, count, options }) => ({ name, nodes: options.points.slice(0, count) })),
      fields: shown.map((field) => ({ ...field, values: field.values.map(explicit) })),
      limiter: discretiser.limiter?.name,
      place: grids[0].place,
    },
  });
}
