import { enclose } from '../../api/enclose.js';
import type { BigFloat } from '../../arithmetic/big-float.js';
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { interval } from '../../arithmetic/interval/interval.js';
import { numericOf } from '../../arithmetic/numeric.js';
import { middle, radius, type Bounds } from '../../enclosure/numbers/bounds.js';
import { EnclosureError, type EnclosedSample, type Enclosure } from '../../enclosure/run/result.js';
import type { Note } from '../../support/notes.js';
import type { Precision } from './precision.js';
import type { Reading, Reference } from './reference.js';
import type { CheckOptions } from './report.js';
import type { Subject } from './subject.js';

/** Enclosures, from the start again for each batch of times. */
export class ProvedReference implements Reference {
  steps = 0;

  constructor(
    private readonly subject: Subject,
    private readonly options: CheckOptions<unknown>,
    private readonly precision: Precision,
  ) {}

  *read(times: readonly Q.Exact[]): Generator<Reading | string> {
    const { model, names, start } = this.subject;
    const { precision } = this;
    const A = bigfloat(precision.digits);
    let proof: Enclosure<BigFloat>;
    let failure: EnclosureError<BigFloat> | undefined;
    try {
      proof = enclose(model, { ...start, arithmetic: A, at: times.map(numericOf), maxSteps: this.options.maxSteps });
    } catch (error) {
      if (!(error instanceof EnclosureError)) throw error;
      [failure, proof] = [error, error.partial];
    }
    this.steps = Math.max(this.steps, proof.stats.steps);
    // At an event's very time the reference is the state before it, while a sample there holds both sides of a reset.
    const keyOf = ({ t }: EnclosedSample<BigFloat>): string => interval(A).formatEnds(t, Infinity).join();
    const timed = proof.events.filter(({ t }) => A.compare(t.lo, t.hi) === 0);
    const before = new Map(timed.map((event) => [keyOf(event), event]));
    for (const sample of proof.samples) {
      const { state } = (before.size > 0 && before.get(keyOf(sample))) || sample;
      const bounds = names.map((name): Bounds => [A.toExact(state[name].lo), A.toExact(state[name].hi)]);
      const radii = bounds.map(radius);
      yield { values: bounds.map(middle), radii, log2Radii: radii.map(Q.log2Abs) };
    }
    if (!failure) {
      for (let k = proof.samples.length; k < times.length; k++)
        yield `the event ${proof.stoppedBy} has ended the solution.`;
      return;
    }
    const reached = A.toExact(proof.t.lo);
    if (failure.code === 'set-too-wide') precision.lacks(0, reached, precision.digits);
    else if (failure.code !== 'step-budget') precision.stalls(reached);
    const reason = `${failure.reason.split('\n')[0]}${precision.limit ? ` To go on, ${precision.limit}` : ''}`;
    for (let k = proof.samples.length; k < times.length; k++) yield reason;
  }

  finish(): Note[] {
    return [];
  }
}
