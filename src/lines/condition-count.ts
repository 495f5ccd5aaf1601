/** Checks that the ends of an axis have as many boundary conditions as the equations need. */
import { differentiate } from '../model/differentiate.js';
import { postOrder } from '../model/expression.js';
import { usesOf } from '../model/graph.js';
import { bestAssignment } from '../support/assignment.js';
import { ModelError } from '../support/errors.js';
import { noteAt, type Note } from '../support/notes.js';
import type { Place } from '../support/place.js';
import { counted, listed } from '../support/words.js';
import type { Continuum } from './continuum.js';
import { isEverywhere, type Field } from './equations.js';
import type { Grid } from './grid.js';
import { factor } from './origin.js';

interface Condition {
  /** 0 for the lower end, and 1 for the upper. */
  readonly side: number;
  readonly place: Place;
}

export interface Direction {
  readonly fields: readonly Field[];
  readonly grid: Grid;
  readonly continuum: Continuum;
  readonly axis: number;
}

/** `orders[i][j]` is the highest derivative along the axis of field `j` in equation `i`; -Infinity if it is absent. */
export function ordersAlong(axis: number, fields: readonly Field[]): number[][] {
  return fields.map(({ equation }) =>
    fields.map(({ name }) =>
      Math.max(
        ...equation.mentions.filter((use) => use.field === name && isEverywhere(use)).map(({ space }) => space[axis]),
      ),
    ),
  );
}

/** Whether a field's own order is above all its couplings. */
function dominates(orders: readonly (readonly number[])[], i: number): boolean {
  return orders.every((row, j) => j === i || Math.max(row[i], orders[i][j]) < orders[i][i]);
}

/** The numbers of the fields, in groups that share their conditions because their leading derivatives are coupled. */
export function groupsOf(orders: readonly (readonly number[])[]): number[][] {
  const open = new Set(orders.keys());
  const joined = (i: number, j: number): boolean =>
    !dominates(orders, i) && !dominates(orders, j) && Math.max(orders[i][j], orders[j][i]) >= 0;
  const groups: number[][] = [];
  for (const first of open) {
    const group = [first];
    open.delete(first);
    for (const i of group) for (const j of open) if (joined(i, j) && open.delete(j)) group.push(j);
    groups.push(group);
  }
  return groups;
}

/** With upwind differences the flow may come in at either end. */
export function isUpwind(fields: readonly Field[], axis: number): boolean {
  return fields.some(({ equation }) => equation.mentions.some((use) => use.upwind && use.space[axis] > 0));
}

interface Count {
  readonly fields: readonly Field[];
  readonly conditions: readonly Condition[];
  /** The orders in space that the conditions must match. */
  readonly orders: readonly number[];
}

function checkCount({ fields, conditions, orders }: Count, direction: Direction): void {
  const { grid, axis } = direction;
  const { name: x, options } = grid.axes[axis];
  const needed = orders.reduce((sum, order) => sum + order, 0);
  const most = orders.reduce((sum, order) => sum + order + (isUpwind(fields, axis) ? order % 2 : 0), 0);
  const atEnd = [0, 1].map((side) => conditions.filter((condition) => condition.side === side));
  const ends = [options.points[0], options.points[options.points.length - 1]].map((point) => grid.shadow(point));
  const subject =
    fields.length === 1
      ? `the equation of ${fields[0].name} is`
      : `the equations of ${fields.map(({ name }) => name).join(', ')} are together`;
  const needs = `${subject} of order ${needed} in ${x}, which takes ${counted(needed, 'boundary condition')}`;
  const sparse = atEnd[0].length <= atEnd[1].length ? 0 : 1;
  const isCentre = ends[sparse] === 0 && factor(fields[0].equation.residual, direction).divides;
  const example = `${fields[0].name}${isCentre ? `_${x}` : ''}(${grid.axes.map(({ name }, k) => (k === axis ? ends[sparse] : name)).join(', ')}, t) = 0`;
  if (conditions.length < needed)
    throw new ModelError(
      'too-few-conditions',
      `${needs}, and the model has ${conditions.length}. Add one such as ${example}, or add ", periodic" to the grid.`,
      fields[0].equation.place,
    );
  const last = atEnd[1 - sparse].at(-1)?.place;
  if (conditions.length > most)
    throw new ModelError(
      'too-many-conditions',
      `${needs}, and the model has ${conditions.length}. Remove ${conditions.length - most}${needed % 2 ? ', where the flow leaves' : ''}.`,
      last,
    );
  if (atEnd[sparse].length < orders.reduce((sum, order) => sum + Math.floor(order / 2), 0))
    throw new ModelError(
      'too-many-conditions',
      `${needs}, shared between the ends, and ${atEnd[1 - sparse].length} are at ${x} = ${ends[1 - sparse]}. ` +
        `Move one to ${x} = ${ends[sparse]}.`,
      last,
    );
}

/**
 * The sign of `s` in `u_t = s u_x...x + ...`, where the text alone settles it: `s` is a constant with no parameter, and
 * the highest derivatives appear nowhere else. Otherwise 0.
 */
function leadingSign({ name, order, equation }: Field, highest: number, { continuum, grid, axis }: Direction): number {
  const { residual, mentions } = equation;
  const isPlain = postOrder([residual]).every((node) => !('of' in (continuum.quantityOf(node) ?? {})));
  if (order !== 1 || !isPlain || mentions.some(({ time, space }) => time > 0 && space.some(Boolean))) return 0;
  const coefficients = [0, 1].map((time) => {
    const space = grid.axes.map((_, k) => (k === axis && time === 0 ? highest : 0));
    return differentiate([residual], continuum.field({ field: name, time, space }))[0];
  });
  return coefficients.some(usesOf) ? 0 : -Math.sign(grid.shadow(coefficients[0]) * grid.shadow(coefficients[1]));
}

/** The end at which the shortest waves of an odd order come in, where the text alone settles it. */
export function inflowOf(field: Field, highest: number, direction: Direction): number | undefined {
  const sign = highest % 2 === 1 ? leadingSign(field, highest, direction) : 0;
  if (!sign) return undefined;
  return (highest % 4 === 1 ? sign : -sign) > 0 ? 1 : 0;
}

/** An odd order leaves one condition over. It belongs where the shortest waves come in, or else the problem is ill-posed. */
function checkOddOne(field: Field, conditions: readonly Condition[], highest: number, direction: Direction): void {
  const inflow = inflowOf(field, highest, direction);
  if (inflow === undefined) return;
  const misplaced = conditions.filter(({ side }) => side !== inflow);
  if (2 * misplaced.length < highest) return;
  const { name, options } = direction.grid.axes[direction.axis];
  const end = direction.grid.shadow(options.points[inflow * (options.points.length - 1)]);
  throw new ModelError(
    'too-many-conditions',
    `waves of ${field.name} come in at ${name} = ${end}, so that end needs the odd condition. Move this one there. ` +
      'To go backward in time, add ", unchecked" to the grid.',
    misplaced.at(-1)?.place,
  );
}

/**
 * A system needs as many conditions as the degree of its symbol's determinant, which is the greatest sum of orders along
 * a transversal. A field whose own order is above all its couplings needs its own share.
 */
export function checkCounts(served: ReadonlyMap<Condition, Field>, direction: Direction): void {
  const { fields, axis } = direction;
  const orders = ordersAlong(axis, fields);
  const conditions = [...served.keys()];
  fields.forEach((field, i) => {
    if (!dominates(orders, i)) return;
    const own = conditions.filter((condition) => served.get(condition) === field);
    checkCount({ fields: [field], conditions: own, orders: [orders[i][i]] }, direction);
    checkOddOne(field, own, orders[i][i], direction);
  });
  const columns = bestAssignment(orders);
  const transversal = typeof columns === 'number' ? [] : columns.map((j, i) => orders[i][j]);
  checkCount({ fields, conditions, orders: transversal }, direction);
}

/** Waves that run both ways in a system of first order meet closures that were chosen for one equation, and may grow. */
export function closureNotes({ fields, grid, axis }: Direction): Note[] {
  const { periodic, unchecked, order, place } = grid.axes[axis].options;
  if (periodic || unchecked || order === 2) return [];
  const orders = ordersAlong(axis, fields);
  return groupsOf(orders).flatMap((group) => {
    const own = group.map((j) => fields[j]);
    const isFirstOrder = group.every((i) => fields[i].order === 1 && Math.max(...group.map((j) => orders[i][j])) === 1);
    if (group.length === 1 || !isFirstOrder || isUpwind(own, axis)) return [];
    const names = listed(own.map(({ name }) => name));
    const text = `above order 2, the stencils at the ends can give the system of ${names} modes that grow. Compare with "order 2".`;
    return [noteAt(place, 'growing-modes', text)];
  });
}
