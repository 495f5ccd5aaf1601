/** What users are told about events and switches. */
import * as Q from '../../arithmetic/exact.js';
import type { Expression } from '../../model/expression.js';
import type { ModelEvent } from '../../model/model.js';
import type { Note } from '../../support/notes.js';
import { cite } from '../../support/place.js';
import { showTime } from '../diagnosis.js';
import { Stall } from '../stepper.js';

function nameOf({ op }: Expression): string {
  return /^[a-z]/.test(op) ? op : 'this condition';
}

export function chatters(node: Expression, time: Q.Exact): Stall {
  return new Stall(
    'chattering',
    `${nameOf(node)} chatters at t = ${showTime(time)}: each side drives the solution back ` +
      'to the other, so it would switch without end. Write the sliding motion into the model, or smooth the switch with tanh.',
    node.place,
  );
}

export function piledUp({ name, place }: ModelEvent, time: Q.Exact): Stall {
  return new Stall(
    'events-accumulate',
    `the events "${name}" pile up near t = ${showTime(time)}: the gaps between them shrink to nothing, ` +
      'so the run cannot pass that time. End the run before it, or let the model come to rest.',
    place,
  );
}

export function atPole(subject: ModelEvent | Expression, time: Q.Exact): Stall {
  const name = 'direction' in subject ? `the event "${subject.name}"` : nameOf(subject);
  return new Stall(
    'singular',
    `the function of ${name} has a pole near t = ${showTime(time, 12)}, where it changes sign without being zero. ` +
      'Multiply both sides by what makes it finite.',
    subject.place,
  );
}

export function eventAtStart({ name, resets }: ModelEvent, time: Q.Exact): Note {
  const advice = resets.length > 0 ? ' If it should, put its reset into the start values.' : '';
  return {
    code: 'event-at-start',
    message: `the event "${name}" is zero at the start, t = ${showTime(time)}, and does not fire there.${advice}`,
  };
}

export function eventNearEnd({ name }: ModelEvent, time: Q.Exact): Note {
  return {
    code: 'event-near-end',
    message:
      `the event "${name}" has not fired by t = ${showTime(time)}, but is within the tolerance of it. ` +
      'A tighter tolerance tells on which side of that time it lies.',
  };
}

export function uncertain(subject: ModelEvent | Expression, time: Q.Exact, log2Width: number): Note {
  const name =
    'direction' in subject
      ? `the event "${subject.name}"`
      : `${subject.place ? `${cite(subject.place)}: ` : ''}${nameOf(subject)}`;
  return {
    code: 'event-uncertain',
    message:
      `${name} cannot be told from zero for a time of about ${showTime(Q.fromLog2(log2Width), 1)} near t = ${showTime(time, 8)}, ` +
      'so whether and when it changes sign there is uncertain. More digits, with a tighter tolerance, narrow that.',
  };
}

export function notLocated(time: Q.Exact): Note {
  return {
    code: 'switches-not-located',
    message:
      `no smooth branch goes on from t = ${showTime(time, 8)}, so later steps go across the switches in the equations without ` +
      'locating them. A piece that is shorter than a step may be missed.',
  };
}
