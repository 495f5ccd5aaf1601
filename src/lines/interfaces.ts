/** A condition that joins two ends, as `u(1, t) = v(0, t)` does, may serve either. This chooses. */
import { bestAssignment } from '../support/assignment.js';
import { groupsOf, inflowOf, isUpwind, ordersAlong, type Direction } from './condition-count.js';
import type { Field } from './equations.js';

/** What a condition fixes of a field: its value at the end, its highest derivative in time there, or a node beyond. */
export type Role = 'value' | 'rate' | 'ghost';

/** What a condition could do at one of the ends that it mentions. */
export interface Offer {
  readonly side: number;
  roleFor(field: Field): Role | undefined;
}

/** Room for one condition on one of some fields. */
interface Vacancy {
  readonly fields: readonly Field[];
  /** Undefined if either end will do. */
  readonly side?: number;
  /** A field's second condition at one end cannot fix its value too. */
  readonly ghostOnly?: boolean;
  readonly optional?: boolean;
}

/** A derivative of order m takes half of m conditions at each end, and an odd one where the waves come in. */
function vacanciesOf(direction: Direction): Vacancy[] {
  const { axis, grid } = direction;
  const orders = ordersAlong(axis, direction.fields);
  return groupsOf(orders).flatMap((group) => {
    const fields = group.map((j) => direction.fields[j]);
    const alone = group.length === 1;
    const columns = bestAssignment(group.map((i) => group.map((j) => orders[i][j])));
    if (typeof columns === 'number') return [];
    return columns.flatMap((column, row) => {
      const order = orders[group[row]][group[column]];
      const half = Math.floor(order / 2);
      const vacancies: Vacancy[] = [];
      for (let rank = 0; rank < half; rank++)
        for (const side of [0, 1]) vacancies.push({ fields, side, ghostOnly: alone && rank > 0 });
      if (order % 2 === 0) return vacancies;
      const side = alone && !grid.axes[axis].options.unchecked ? inflowOf(fields[0], order, direction) : undefined;
      const odd = { fields, side, ghostOnly: alone && half > 0 };
      return [...vacancies, odd, ...(isUpwind(fields, axis) ? [{ ...odd, optional: true }] : [])];
    });
  });
}

/**
 * One offer of each condition, such that as many vacancies as can be are filled. Beyond that a condition keeps to the end
 * that it mentions first, and fixes a ghost sooner than a value. Where they cannot all be placed each keeps its first end,
 * and the count of the conditions then names the fault.
 */
export function chooseEnds<Chosen extends Offer>(
  offers: readonly (readonly Chosen[])[],
  direction: Direction,
): Chosen[] {
  const firsts = offers.map(([first]) => first);
  if (offers.every(({ length }) => length === 1)) return firsts;
  const base = offers.length + 1;
  const vacancies = vacanciesOf(direction);
  const merit = (offer: Chosen, isFirst: boolean, { fields, side, ghostOnly, optional }: Vacancy): number => {
    const roles = fields.map((field) => offer.roleFor(field));
    const ghost = roles.includes('ghost');
    if ((side ?? offer.side) !== offer.side || !(ghostOnly ? ghost : roles.some(Boolean))) return -Infinity;
    return (optional ? 0 : base ** 2) + (isFirst ? base : 0) + (ghost ? 1 : 0);
  };
  const merits = offers.map((own) => vacancies.map((vacancy) => own.map((offer, k) => merit(offer, k === 0, vacancy))));
  const columns = bestAssignment(merits.map((row) => row.map((each) => Math.max(...each))));
  if (typeof columns === 'number') return firsts;
  return columns.map((column, i) => offers[i][merits[i][column].indexOf(Math.max(...merits[i][column]))]);
}
