/** An expression as it is at another time, or at an event. */
import { ModelError } from '../support/errors.js';
import type { Place } from '../support/place.js';
import { difference } from './algebra.js';
import { exactValue } from './exact-value.js';
import { rewrite, type Expression } from './expression.js';
import { shapeNumbering, USES, usesOf, VARYING } from './graph.js';

/** `name` is what the user wrote before the bracket. */
export function atTime(value: Expression, time: Expression, name: string, place?: Place): Expression {
  if (time.op === 'time') return value;
  if (usesOf(time) & VARYING & ~USES.time)
    throw new ModelError(
      'bad-delay',
      `${name}(...) means ${name} at another time, which cannot depend on the state. For a product, write ${name}*(...).`,
      place,
    );
  return rewrite([value], (node) =>
    node.op === 'variable' ? { op: 'at', name: node.name, args: [time], place } : node.op === 'time' ? time : undefined,
  )[0];
}

/** A history says nothing of a variable's equation, so its highest derivative has no value at a delayed time. */
export function refuseNeutral(derivative: string, time: Expression, place: Place): void {
  if (time.op === 'time' || !(usesOf(time) & USES.time)) return;
  throw new ModelError(
    'not-supported',
    `a delayed value of ${derivative} makes a neutral equation, which is not supported. ` +
      'Only a variable, and its derivatives below the order of its equation, can be delayed.',
    place,
  );
}

export function atEvent(value: Expression, event: string, place?: Place): Expression {
  if (usesOf(value) & USES.time)
    throw new ModelError(
      'bad-condition',
      "a condition at an event cannot use the time. Add a variable such as clock' = 1, and use that.",
      place,
    );
  return rewrite([value], (node) =>
    node.op === 'variable' ? { op: 'at-event', name: node.name, event, args: [], place } : undefined,
  )[0];
}

/** A function of time alone, at one time. */
export function substituteTime(values: readonly Expression[], time: Expression): Expression[] {
  return rewrite(values, (node) => (node.op === 'time' ? time : undefined));
}

/** Tells whether a time is the given one. Times that are equal only for today's parameters are different times. */
export function sameTimeTest(time: Expression): (other: Expression) => boolean {
  const shapeOf = shapeNumbering();
  return (other) => shapeOf(other) === shapeOf(time) || exactValue(difference(other, time))?.num === 0n;
}
