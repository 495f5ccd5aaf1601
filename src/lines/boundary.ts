/** Decides what each boundary condition determines. */
import { bestAssignment } from '../support/assignment.js';
import { ModelError } from '../support/errors.js';
import { checkCounts, ordersAlong } from './condition-count.js';
import type { Continuum, Mention } from './continuum.js';
import type { Field, Relation } from './equations.js';
import type { Grid } from './grid.js';
import { chooseEnds, type Offer, type Role } from './interfaces.js';

/** The conditions on one field at one end of one axis. */
export interface End {
  /** It fixes the value at the end, which is then no state variable. */
  value?: Relation;
  /** It takes the place of the equation at the end. */
  rate?: Relation;
  /** Each holds a derivative across the boundary, and fixes the value at one node beyond it. */
  readonly ghosts: Relation[];
}

/** By field, then by axis, then the lower end and the upper. */
export type Boundaries = ReadonlyMap<string, readonly (readonly End[])[]>;

/** A condition as it stands at one end. */
interface Condition extends Relation, Offer {
  readonly axis: number;
  /** The mentions at its own end. */
  readonly local: readonly Mention[];
}

function bad(reason: string, { place }: Relation): ModelError {
  return new ModelError('bad-condition', reason, place);
}

/** A condition at the first end that it mentions, and at the other end of that axis if it mentions that too. */
function placeCondition(relation: Relation, grid: Grid): Condition[] {
  const ends = relation.mentions.map(({ where }) => {
    const axis = where.findIndex(Boolean);
    const position = where[axis];
    if (typeof position !== 'object' || where.findLastIndex(Boolean) !== axis) return undefined;
    const { node, between } = grid.locate(axis, position, relation.place);
    const side = [0, grid.axes[axis].options.points.length - 1].indexOf(between ? -1 : node);
    return side < 0 ? undefined : { axis, side };
  });
  const own = ends.find(Boolean);
  if (!own)
    throw bad('a boundary condition must hold a field at an end of the grid, along the whole of that side.', relation);
  const { name, options } = grid.axes[own.axis];
  if (options.periodic)
    throw new ModelError(
      'too-many-conditions',
      `${name} is periodic, so it takes no boundary condition. Remove the condition, or "periodic".`,
      relation.place,
    );
  const { axis } = own;
  return [own.side, 1 - own.side].flatMap((side) => {
    const local = relation.mentions.filter((_, i) => ends[i]?.axis === axis && ends[i].side === side);
    return local.length > 0 ? [{ ...relation, axis, side, local, roleFor: (field) => roleOf(local, axis, field) }] : [];
  });
}

function roleOf(local: readonly Mention[], axis: number, { name, order }: Field): Role | undefined {
  const own = local.filter(({ field }) => field === name);
  if (order > 0 && own.some(({ time, space }) => time === order && space[axis] === 0)) return 'rate';
  if (own.some(({ time, space }) => time === 0 && space[axis] > 0)) return 'ghost';
  return own.length > 0 && own.every(({ time }) => time === 0) ? 'value' : undefined;
}

/**
 * The field that each condition at one end serves. A field has a seat for each condition; the first may fix its value
 * or rate, and the rest only ghosts. Fields in most need are seated first, and the left side of a condition settles a tie.
 */
function seat(conditions: readonly Condition[], fields: readonly Field[], needs: readonly number[]): Field[] {
  const seats = fields.flatMap((field, j) => conditions.map((_, rank) => ({ field, rank, need: needs[j] - 2 * rank })));
  const weights = conditions.map((condition) =>
    seats.map(({ field, rank, need }) => {
      const role = condition.roleFor(field);
      if (!role || (rank > 0 && role !== 'ghost')) return -Infinity;
      const position = condition.local.findIndex((use) => use.field === field.name);
      return 4096 * Math.min(need, 1) + (role === 'value' ? 0 : 512) - position;
    }),
  );
  const columns = bestAssignment(weights);
  if (typeof columns !== 'number') return columns.map((column) => seats[column].field);
  const at = columns;
  if (weights[at].every((weight) => weight === -Infinity))
    throw bad(
      "a condition must give a field's value, a derivative in space, or its highest derivative in time. Integrate this one in time.",
      conditions[at],
    );
  throw new ModelError(
    'too-many-conditions',
    'another condition already fixes this value. Remove one.',
    conditions[at].place,
  );
}

export function arrangeConditions(
  relations: readonly Relation[],
  fields: readonly Field[],
  grid: Grid,
  continuum: Continuum,
): Boundaries {
  const placed = relations.map((relation) => placeCondition(relation, grid));
  const boundaries = new Map(
    fields.map(({ name }) => [name, grid.axes.map((): End[] => [{ ghosts: [] }, { ghosts: [] }])]),
  );
  grid.axes.forEach(({ options }, axis) => {
    const direction = { fields, grid, continuum, axis };
    const all = chooseEnds(
      placed.filter(([first]) => first.axis === axis),
      direction,
    );
    const orders = ordersAlong(axis, fields);
    const served = new Map<Condition, Field>();
    for (const side of [0, 1]) {
      const conditions = all.filter((condition) => condition.side === side);
      const opposite = all.filter((condition) => condition.side !== side);
      const needs = fields.map(
        ({ name }, j) =>
          Math.max(...orders.map((row) => row[j])) -
          opposite.filter(({ local }) => local.every(({ field }) => field === name)).length,
      );
      seat(conditions, fields, needs).forEach((field, i) => served.set(conditions[i], field));
    }
    if (!options.periodic && !options.unchecked) checkCounts(served, direction);
    for (const [condition, field] of served) {
      const end = boundaries.get(field.name)?.[axis][condition.side] as End;
      const role = condition.roleFor(field);
      if (role === 'value' || role === 'rate') end[role] = condition;
      else end.ghosts.push(condition);
    }
  });
  return boundaries;
}
