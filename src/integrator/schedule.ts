import type { Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { InputError } from '../support/errors.js';
import { showTime } from './diagnosis.js';
import { readExact } from './givens.js';
import { readPositive } from './settings.js';

export interface TimeOptions<T = never> {
  /** The end of the run. By default, the farthest of `at`. */
  readonly to?: Numeric | T;
  /** Times at which to sample the solution. The samples come in the order of the run. */
  readonly at?: Iterable<Numeric | T>;
  /** Sample at the start and then at this interval. */
  readonly every?: Numeric | T;
}

export const TIME_OPTIONS = ['to', 'at', 'every'] as const;

/** Two irrational times that differ by less than 2^-SAME of a rounding are the same, as `8*(pi/4)` and `2*pi` are. */
const SAME = 40;
export const MAX_SAMPLES = 50_000_000;

/** What lies behind a run: these of the listed times, and so many multiples of the interval. */
export interface Passed {
  readonly listed: readonly Q.Exact[];
  readonly multiples: number;
}

/** The end of a run, and the times on its way at which output is due. */
export class Schedule {
  readonly end: Q.Exact;
  readonly direction: number;
  /** The next time that is due. */
  next: Q.Exact | undefined;
  /** The times that were asked for one by one, in the order of the run. */
  readonly listed: readonly Q.Exact[];

  private readonly interval: Q.Exact | undefined;
  private readonly bits: number;
  private passedListed = 0;
  private passedMultiples = 0;

  constructor(
    private readonly start: Q.Exact,
    options: TimeOptions<unknown>,
    arithmetic: Arithmetic<unknown> | { bits: number },
  ) {
    const { to, at = [], every } = options;
    this.bits = arithmetic.bits;
    if (typeof at !== 'object' || at === null || !(Symbol.iterator in at))
      throw new InputError('invalid-option', 'at must be a list of times, such as [1, 2.5].');
    const times = Array.from(at, (time) => readExact(time, 'a time of output', arithmetic));
    if (to === undefined && times.length === 0)
      throw new InputError('missing-option', 'the run has no end. Give the time to go to, by --to or the option to.');
    const distance = (time: Q.Exact): Q.Exact => Q.abs(Q.sub(time, start));
    const farther = (a: Q.Exact, b: Q.Exact): Q.Exact => (Q.compare(distance(b), distance(a)) > 0 ? b : a);
    const end = (this.end = to === undefined ? times.reduce(farther) : readExact(to, 'the end time', arithmetic));
    const direction = (this.direction = Q.compare(end, start) || 1);
    this.listed = times.map((time) => this.snap(time)).sort((a, b) => direction * Q.compare(a, b));
    const outside = this.listed.find(
      (time) => direction * Q.compare(time, start) < 0 || direction * Q.compare(time, end) > 0,
    );
    if (outside)
      throw new InputError(
        'invalid-option',
        `the time of output ${showTime(outside)} is outside the run, which goes from ${showTime(start)} to ${showTime(end)}.`,
      );
    if (every !== undefined) {
      const interval = readPositive(every, 'the interval of output', arithmetic);
      if (Q.log2Abs(distance(end)) - Q.log2Abs(interval) > Math.log2(MAX_SAMPLES))
        throw new InputError(
          'size-limit',
          `an interval of ${showTime(interval)} asks for more than ${MAX_SAMPLES} samples. Make it longer.`,
        );
      this.interval = interval;
    }
    this.next = this.earliest();
  }

  /** The times that are due up to this one, which are then passed. A listed time counts as often as it was listed. */
  *until(time: Q.Exact): Generator<Q.Exact> {
    for (let { next } = this; next && this.direction * Q.compare(next, time) <= 0; { next } = this) {
      const [listed, multiple] = [this.listed[this.passedListed], this.multiple()];
      if (listed && Q.compare(listed, next) === 0) this.passedListed++;
      if (multiple && Q.compare(multiple, next) === 0) this.passedMultiples++;
      this.next = this.earliest();
      yield next;
    }
  }

  passed(): Passed {
    return { listed: this.listed.slice(0, this.passedListed), multiples: this.passedMultiples };
  }

  /** Goes on from where an earlier run was. */
  skip({ listed, multiples }: Passed): void {
    [this.passedListed, this.passedMultiples] = [listed.length, multiples];
    this.next = this.earliest();
  }

  private multiple(): Q.Exact | undefined {
    const { start, interval } = this;
    if (!interval) return undefined;
    const count = Q.ratio(this.passedMultiples * this.direction);
    const sum = Q.add(start, Q.mul(count, interval));
    const doubt =
      (start.doubt ?? interval.doubt) && Q.add(start.doubt ?? Q.ZERO, Q.mul(Q.abs(count), interval.doubt ?? Q.ZERO));
    const time = this.snap(doubt?.num ? { ...sum, doubt } : sum);
    return this.direction * Q.compare(time, this.end) <= 0 ? time : undefined;
  }

  private earliest(): Q.Exact | undefined {
    const [listed, multiple] = [this.listed[this.passedListed] as Q.Exact | undefined, this.multiple()];
    return listed && multiple
      ? this.direction * Q.compare(listed, multiple) <= 0
        ? listed
        : multiple
      : (listed ?? multiple);
  }

  private snap(time: Q.Exact): Q.Exact {
    const { start, end } = this;
    // A time is rounded to its own size, or to that of the start from which it is counted.
    const size = Math.max(Q.log2Abs(time), Q.log2Abs(start));
    const near = Math.min(size, Q.log2Abs(Q.sub(end, start))) - this.bits - SAME;
    const same = [end, start].find((mark) => Q.log2Abs(Q.sub(time, mark)) < near);
    return same ? Q.inPlaceOf(same, time) : time;
  }
}
