import * as Q from '../arithmetic/exact.js';

/** Steps of free length are multiples of 2^-STEP_BITS of their leading power of two, so sums of them are exact. */
const STEP_BITS = 7;
const GRADES = 128;
/** Steps between 2^-RANGE and 2^RANGE are summed in doubles. */
const RANGE = 900;

/** Six steps of pi/3 miss 2 pi by the rounding of both, which is under 2^-SLIVER of a step. */
const SLIVER = 100;

const MANTISSAS = Float64Array.from({ length: GRADES }, (_, i) => Math.floor(2 ** (STEP_BITS + i / GRADES)));
const POWERS = new Float64Array(2 * RANGE + 1);
POWERS[RANGE] = 1;
for (let i = RANGE; i < 2 * RANGE; i++) POWERS[i + 1] = POWERS[i] * 2;
for (let i = RANGE; i > 0; i--) POWERS[i - 1] = POWERS[i] / 2;

/**
 * The exact time of a run, and the step that is being tried.
 * The time is an exact origin plus a double, and moves into the origin whenever that double would round.
 * So an ordinary step costs a few additions and allocates nothing. Real numbers pass through fields for the same reason.
 */
export class Clock {
  /** log2 of the length that the next step is expected to have. Kernels scale their series by it. */
  log2Expected = 0;
  /** log2 of the length that `propose` is to take. */
  log2Wanted = 0;
  /** 1 or -1. */
  direction = 1;
  /** The trial step is `mantissa * 2^exponent`, with at most 8 bits and a sign. If 0, only `exactStep` has it. */
  mantissa = 0;
  exponent = 0;
  /** The trial step as the nearest double. */
  step = 0.5;
  /** The time after the trial step, as a double. */
  end = 0.5;
  /** Whether the trial step ends on the target. */
  lands = false;
  /** The steps that were accepted. */
  accepted = 0;
  /** The start of the run, from which fixed steps are counted. */
  epoch: Q.Exact;

  private origin = Q.ZERO;
  private originHigh = 0.5;
  private originLow = 0.5;
  private elapsed = 0.5;
  private target = Q.ZERO;
  /** `target - origin` as a double. */
  private span = 0.5;
  /** The end of a trial step that is not summed in doubles. */
  private exactTrialEnd: Q.Exact | undefined;

  constructor(time: Q.Exact) {
    this.target = this.epoch = time;
    this.set(time);
  }

  /** Sets the time, with a trial step of length zero. */
  set(time: Q.Exact): void {
    this.origin = this.exactTrialEnd = time;
    this.end = this.originHigh = Q.toDouble(time);
    this.originLow = Number.isFinite(this.end) ? Q.toDouble(Q.sub(time, Q.fromDouble(this.end))) : 0;
    this.elapsed = this.step = this.mantissa = 0;
    this.span = Q.toDouble(Q.sub(this.target, time));
  }

  /** Makes the trial step one of length zero. */
  rest(): void {
    this.exactTrialEnd = this.now();
    this.step = this.mantissa = 0;
    this.lands = false;
    this.end = this.elapsed === 0 ? this.originHigh : this.toDouble(this.elapsed);
  }

  /** Sets the time that no step may pass, and with it the direction. */
  aim(target: Q.Exact): void {
    this.target = target;
    this.span = Q.toDouble(Q.sub(target, this.origin));
    this.direction = Q.compare(target, this.now()) || this.direction;
  }

  /** Lets the work choose a trial step as if the target were no farther than this time. */
  shortOf(limit: Q.Exact, work: () => void): void {
    const { target } = this;
    if (this.direction * Q.compare(limit, target) >= 0) return work();
    this.aim(limit);
    try {
      work();
    } finally {
      this.aim(target);
    }
    if (this.lands) this.proposeEnd(limit);
  }

  now(): Q.Exact {
    return this.elapsed === 0 ? this.origin : Q.add(this.origin, Q.fromDouble(this.elapsed));
  }

  /** The signed time left to the target. */
  remaining(): Q.Exact {
    return Q.sub(this.target, this.now());
  }

  /** Whether doubles show that the target is more than 2^log2Step away. */
  isFarFromTarget(log2Step: number): boolean {
    return Math.log2(Math.abs(this.span - this.elapsed)) > log2Step;
  }

  exactStep(): Q.Exact {
    return this.mantissa === 0 ? Q.sub(this.exactEnd(), this.now()) : Q.dyadic(BigInt(this.mantissa), this.exponent);
  }

  exactEnd(): Q.Exact {
    return this.exactTrialEnd ?? Q.add(this.now(), this.exactStep());
  }

  /** Tries a step a little under 2^log2Wanted, or the step to the target if that is shorter. */
  propose(): void {
    const grade = Math.floor(Math.min(this.log2Wanted, 2 ** 23) * GRADES);
    const exponent = (grade >> 7) - STEP_BITS;
    const mantissa = this.direction * MANTISSAS[grade & (GRADES - 1)];
    if (Math.abs(exponent) <= RANGE) {
      const step = mantissa * POWERS[RANGE + exponent];
      const sum = this.elapsed + step;
      const exact = sum - this.elapsed === step && sum - step === this.elapsed;
      // The span is within half a unit of the truth, so a double that is short of it is short of the truth.
      if (exact && this.direction * sum < this.direction * this.span) {
        this.mantissa = mantissa | 0;
        this.exponent = exponent;
        this.step = step;
        this.end = this.toDouble(sum);
        this.exactTrialEnd = undefined;
        this.lands = false;
        return;
      }
    }
    const past = this.log2Wanted > Q.log2Abs(this.remaining()) + 1;
    this.proposeEnd(past ? this.target : Q.add(this.now(), Q.dyadic(BigInt(mantissa), exponent)));
  }

  /** Tries the step to this time, or to the target if that is nearer. */
  proposeEnd(time: Q.Exact): void {
    this.lands = this.direction * Q.compare(time, this.target) >= 0;
    this.exactTrialEnd = this.lands ? this.target : time;
    this.mantissa = 0;
    this.step = Q.toDouble(this.exactStep());
    this.end = Q.toDouble(this.exactTrialEnd);
  }

  /** The first time ahead that is a whole number of these steps from the epoch. */
  nextMultiple(step: Q.Exact): Q.Exact {
    const signed = this.direction > 0 ? step : Q.neg(step);
    const count = Q.floor(Q.div(Q.sub(this.now(), this.epoch), signed)) + 1n;
    const time = Q.add(this.epoch, Q.mul(Q.ratio(count), signed));
    return Q.log2Abs(Q.sub(this.target, time)) < Q.log2Abs(step) - SLIVER ? this.target : time;
  }

  /** The time as it is held: `origin + elapsed`. Later steps depend on the split in their last bit. */
  save(): { origin: Q.Exact; elapsed: number } {
    return { origin: this.origin, elapsed: this.elapsed };
  }

  restore({ origin, elapsed }: { origin: Q.Exact; elapsed: number }): void {
    this.set(origin);
    this.elapsed = elapsed;
    this.rest();
  }

  /** Moves to the end of the trial step. */
  accept(): void {
    this.accepted++;
    if (this.exactTrialEnd === undefined) this.elapsed += this.step;
    else this.set(this.exactTrialEnd);
  }

  /** `origin + elapsed` as a double. */
  private toDouble(elapsed: number): number {
    const high = this.originHigh + elapsed;
    const part = high - this.originHigh;
    return high + (this.originHigh - (high - part) + (elapsed - part) + this.originLow);
  }
}
