/** When to raise the reference's precision, and by how much. */
import * as Q from '../../arithmetic/exact.js';
import { TaylorjetError } from '../../support/errors.js';
import type { CheckOptions } from './report.js';

export const BITS_PER_DIGIT = Math.log2(10);
/** The significant digits of a reported error. */
export const REPORTED_DIGITS = 10;
/** The reference has at least this many more digits than the table. */
export const GUARD_DIGITS = 13;
const MOST_GROWTH = 3;
/** Two runs that get this nearly as far have met the same obstacle. */
const SAME_PLACE = 1e-9;

/** Ends a pass over the table, which starts again with more digits. */
class Raise extends Error {}

type Stepping = Pick<CheckOptions, 'method' | 'maxSteps'>;

/** A run reports stiffness only if it would spend its budget, so the first try has a small one. */
const TRIAL_STEPS = 50_000;

/** Does the work again each time that its precision is raised, and with the implicit method if it proves stiff. */
export function untilPrecise<Result>(options: CheckOptions<unknown>, work: (stepping: Stepping) => Result): Result {
  const { maxSteps, prove } = options;
  let { method } = options;
  let trying = !prove && method === undefined && maxSteps === undefined;
  for (;;)
    try {
      return work({ method, maxSteps: trying ? TRIAL_STEPS : maxSteps });
    } catch (error) {
      if (error instanceof Raise) continue;
      const code = error instanceof TaylorjetError && error.code;
      if (code === 'stiff' && !method) method = 'implicit';
      else if (code !== 'step-budget' || !trying) throw error;
      trying = false;
    }
}

export class Precision {
  /** Why it is raised no further, once that is so. */
  limit: string | undefined;
  /** The last shortfall on each side of the start. */
  private readonly before = new Map<number, { digits: number; part: number; stalled: boolean }>();

  constructor(
    public digits: number,
    private readonly most: number,
    private readonly start: Q.Exact,
    private readonly span: readonly [Q.Exact, Q.Exact],
  ) {}

  /** The end of the table on the side of the start where this time lies. */
  endBeyond(time: Q.Exact): Q.Exact {
    return this.span[Q.compare(time, this.start) < 0 ? 0 : 1];
  }

  /** The part of the way to that end. */
  partAt(time: Q.Exact): number {
    const length = Q.sub(this.endBeyond(time), this.start);
    return length.num === 0n ? 1 : Q.toDouble(Q.div(Q.sub(time, this.start), length));
  }

  /**
   * The reference lacks some digits at this time. It throws `Raise` unless more would be too many.
   * Chaos loses digits in proportion to time, so the loss so far is carried on to the end.
   */
  lacks(missing: number, time: Q.Exact, lost: number): void {
    if (this.limit) return;
    const { digits } = this;
    const [side, part] = [Q.compare(time, this.start), this.partAt(time)];
    const last = this.before.get(side);
    this.before.set(side, { digits, part, stalled: false });
    const steady = last !== undefined && part > 1.5 * last.part;
    const further = steady ? ((digits - last.digits) * (1 - part)) / (part - last.part) : lost / part - lost;
    const wanted = Math.ceil(digits + Math.max(missing, 0) + 1.1 * (further > 0 ? further : 0) + 8);
    const hopeless = steady && digits > 100 && wanted > 1.3 * this.most;
    if (!hopeless) this.raise(steady ? wanted : Math.min(wanted, MOST_GROWTH * digits + missing));
    const need = hopeless ? `about ${Number(wanted.toPrecision(2))}` : `more than ${this.most}`;
    this.limit = `the reference needs ${need} digits. Allow them by --max-digits or the option maxDigits.`;
  }

  /** A run could not go on. That may be a close approach, so it is tried again with twice the digits. */
  stalls(time: Q.Exact): void {
    const [side, part] = [Q.compare(time, this.start), this.partAt(time)];
    const last = this.before.get(side);
    if (this.limit || (last?.stalled && Math.abs(part - last.part) <= SAME_PLACE)) return;
    this.before.set(side, { digits: this.digits, part, stalled: true });
    this.raise(2 * this.digits);
  }

  /** It throws `Raise` unless the precision is at its limit. */
  raise(wanted: number): void {
    if (this.digits >= this.most) return;
    this.digits = Math.min(this.most, Math.ceil(wanted));
    throw new Raise();
  }
}
