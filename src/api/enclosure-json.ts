/** An enclosure as JSON, which the command prints and an ensemble stores. Every bound is rounded outward. */
import type { RealArithmetic } from '../arithmetic/arithmetic.js';
import { interval, type Interval } from '../arithmetic/interval/interval.js';
import type { Box, EnclosedSample, Enclosure } from '../enclosure/run/result.js';
import { mapValues } from '../support/records.js';

export function enclosureJson<T>(A: RealArithmetic<T>, result: Enclosure<T>): Record<string, unknown> {
  const ends = (x: Interval<T>): string[] => interval(A).formatEnds(x);
  const box = (values: Box<T>): Record<string, string[]> => mapValues(values, ends);
  const lists = (values?: Record<string, Interval<T>[]>): unknown => values && mapValues(values, (xs) => xs.map(ends));
  const sample = ({
    t,
    state,
    fields,
    sensitivity,
    timeSensitivity,
  }: Partial<Enclosure<T>> & EnclosedSample<T>): object => ({
    t: ends(t),
    state: box(state),
    fields: lists(fields),
    sensitivity: sensitivity && mapValues(sensitivity, box),
    timeSensitivity: timeSensitivity && box(timeSensitivity),
  });
  return {
    ...sample(result),
    initial: box(result.initial),
    params: box(result.params),
    stats: result.stats,
    samples: result.samples.map(sample),
    tube: result.tube.map(({ from, to, state }) => ({ from: ends(from), to: ends(to), state: box(state) })),
    events: result.events.map((event) => ({ name: event.name, ...sample(event) })),
    stoppedBy: result.stoppedBy,
    grid: lists(result.grid),
    invariants: mapValues(result.invariants, box),
    notes: result.notes,
  };
}
