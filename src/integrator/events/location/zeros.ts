/**
 * Where a function along a step may be zero. Its Taylor series mostly settles that. Where the series errs by more than
 * the function's own rounding, the function is interpolated anew, on ever shorter spans. Sizes are base-2 logarithms.
 */
import type { RealArithmetic } from '../../../arithmetic/arithmetic.js';
import * as Q from '../../../arithmetic/exact.js';
import { horner } from '../../../arithmetic/horner.js';
import { multiplyVector } from '../../../arithmetic/matrix.js';
import { logSum } from '../../control/noise.js';
import { Interpolation } from '../../implicit/radau-nodes.js';
import { sizeOf } from '../../sizes.js';
import type { AlongStep, Span } from './along-step.js';
import { passagesOf, type Passage } from './roots.js';

/** The degree of an interpolant. Its error falls as the next power of its span's length. */
const DEGREE = 8;
/** A polynomial's error is taken as this much over its estimate. */
const SAFETY = 2;
/** An interpolant whose error is more than this part of its variation does not fit. */
const UNFIT = -6;
/** An interpolant is checked at this part of its span, which is far from any node. */
const WITNESS = Q.ratio(23, 50);
/** A root that a polynomial places within this much of one rounding is as good as it gets. */
const SHARP = 7;
/** A new polynomial must promise this gain, and twice as much where it only halves a span. */
const GAIN = 3;
/** A search may make so many interpolants for each bit of precision, which resolve a few roots of any multiplicity. */
const EFFORT = 16;

/** A polynomial in the part of its span. Times `part^lead` it stands for the function. */
interface Approximation<T> extends Span<T> {
  readonly coefficients: readonly T[];
  readonly lead: number;
  errorAt(log2Part: number): number;
}

/** A passage in parts of the step, with the uncertainty of the function's value there. */
export interface Finding extends Passage<Q.Exact> {
  readonly noise: number;
}

type Findings = Generator<Finding, void>;

export class ZeroSearch {
  private effort: number;

  /**
   * `side` is the function's sign at the start. If it is 0, the value there is taken for noise, and is subtracted.
   * Times that differ by less than the part `instant` of the step are one, to the rounding of the time that has passed.
   */
  constructor(
    private readonly output: number,
    private readonly side: number,
    private readonly bits: number,
    private readonly instant: number,
  ) {
    this.effort = EFFORT * bits;
  }

  /** Whether later findings are rough, since the function turns too often in the step. */
  get isSpent(): boolean {
    return this.effort <= 0;
  }

  /** In rising order. One of no width only gives a sign. */
  *findings<T>(along: AlongStep<T>): Findings {
    const { A } = along;
    const { output, side } = this;
    const isExact = along.outputs.linear[output] || A.bits === Infinity;
    const series = along.series(output);
    const sizes = series?.map((c) => A.log2Abs(c)) ?? [Infinity];
    if (!series || !sizes.every((size) => size < Infinity)) return yield* this.betweenPeaks(along, along.whole);
    // The last terms say nothing of what vanishes at the start to a higher order than the series has. The end does.
    const gap = isExact ? -Infinity : this.gapAt(along, A.one, horner(A, series, A.one));
    // Without its value at the start, a series resolves what is far under the rounding of the function's own values.
    const isGapNoise = side === 0 && !isExact && gap <= this.noiseAt(along, A.one) + 1;
    const tail = isExact ? -Infinity : Math.max(isGapNoise ? -Infinity : gap, ...sizes.slice(-2));
    const truncation = (log2Part: number): number => tail + (sizes.length - 2) * log2Part;
    const isMissed = (s: T): boolean =>
      this.gapAt(along, s, horner(A, series, s)) >
      Math.max(truncation(A.log2Abs(s)), along.noise(output, s), along.noise(output, A.zero)) + GAIN;
    if (gap === Infinity || (!isExact && along.peaks().some(isMissed)))
      return yield* this.betweenPeaks(along, along.whole);

    const lead = side === 0 ? sizes.findIndex((size, n) => n > 0 && size > -Infinity) : 0;
    if (lead < 0) return gap === -Infinity ? undefined : yield* this.betweenPeaks(along, along.whole);
    const atStart = along.noise(output, A.zero);
    const inherited = side === 0 ? along.inheritedError(output) : -Infinity;
    const pace = along.pace(output);
    const errorAt = (log2Part: number): number => {
      const part = Math.max(log2Part, -A.bits);
      // Without its value at the start, the rounding of the function shows only in its slope, as its operands move.
      const rounding = side === 0 ? logSum(atStart + pace + part, inherited + along.errorShare(part)) : atStart;
      return logSum(rounding, truncation(part)) - lead * part;
    };
    yield* this.resolve(along, { ...along.whole, coefficients: series.slice(lead), lead, errorAt });
  }

  /** How far an estimate is from the function; Infinity if that has no value. */
  private gapAt<T>(along: AlongStep<T>, s: T, estimate: T): number {
    const value = along.value(this.output, s);
    return value === undefined ? Infinity : along.A.log2Abs(along.A.sub(value, estimate));
  }

  /** A narrow pulse may hide between the nodes of an interpolant, but not at the end of its span. */
  private *betweenPeaks<T>(along: AlongStep<T>, span: Span<T>): Findings {
    const cuts = this.isSpent || this.isPoint(along, span) ? [] : along.peaks(span);
    if (cuts.length === 0) return yield* this.interpolated(along, span);
    const ends = [span.low, ...cuts, span.high];
    for (let k = 1; k < ends.length; k++) yield* this.betweenPeaks(along, { low: ends[k - 1], high: ends[k] });
  }

  private *interpolated<T>(along: AlongStep<T>, span: Span<T>): Findings {
    const { A } = along;
    const { output } = this;
    const interpolation = Interpolation.of(A, DEGREE);
    const offset = (this.side === 0 && along.value(output, A.zero)) || A.zero;
    const values = [A.zero, ...interpolation.nodes].flatMap((node) => {
      const value = along.value(output, along.within(span, node));
      return value === undefined ? [] : [A.sub(value, offset)];
    });
    this.effort--;
    if (values.length <= DEGREE) {
      if (values.length > 0 && !this.isSpent && !this.isPoint(along, span)) return yield* this.halves(along, span);
      return yield findingOf(along, { ...span, after: 0 }, -Infinity);
    }
    const [first] = values;
    const changes = values.slice(1).map((value) => A.sub(value, first));
    const spectrum = multiplyVector(A, interpolation.spectrum, changes);
    const coefficients = interpolation.polynomial(first, spectrum);
    const witness = A.fromExact(WITNESS);
    const gap = this.gapAt(along, along.within(span, witness), A.add(offset, horner(A, coefficients, witness)));
    const variation = sizeOf(A, changes);
    const estimate = Math.max(gap, sizeOf(A, spectrum.slice(-2))) + SAFETY;
    const fits = estimate < variation + UNFIT;
    // Between the nodes of an interpolant that does not fit, the function may do as much as it does among them.
    const tail = fits ? estimate : Math.max(estimate, variation + 1);
    const noises = [span.high, span.low].map((s) => this.noiseAt(along, s));
    const noise = Math.max(...noises);
    // On the flank of a flat zero no polynomial fits, but the function keeps its sign while it only falls or rises.
    const isPlain = A.log2Abs(values[DEGREE]) > noises[0] + 1 && A.log2Abs(first) > noises[1] + 1;
    if (isPlain && !fits && keepsSignAndTrend(A, values))
      return yield findingOf(
        along,
        { low: span.low, high: span.low, after: Math.sign(A.compare(first, A.zero)) },
        noise,
      );
    // The interpolant is exact at the start, and its slope is bounded by Markov's inequality.
    const errorAt = (log2Part: number): number => logSum(noise, tail + Math.min(0, log2Part + 2 * Math.log2(DEGREE)));
    yield* this.resolve(along, { ...span, coefficients, lead: 0, errorAt });
  }

  /** With the noise of the value at the start, if that is subtracted. */
  private noiseAt<T>(along: AlongStep<T>, s: T): number {
    const noise = along.noise(this.output, s);
    return this.side === 0 ? Math.max(noise, along.noise(this.output, along.A.zero)) : noise;
  }

  private *halves<T>(along: AlongStep<T>, { low, high }: Span<T>): Findings {
    const middle = along.middle({ low, high });
    yield* this.betweenPeaks(along, { low, high: middle });
    yield* this.betweenPeaks(along, { low: middle, high });
  }

  private *resolve<T>(along: AlongStep<T>, approximation: Approximation<T>): Findings {
    const { A } = along;
    const { coefficients, lead, errorAt } = approximation;
    for (const passage of passagesOf(A, coefficients, errorAt)) {
      const [low, high] = [passage.low, passage.high].map((part) => along.within(approximation, part));
      const root = passage.root === undefined ? undefined : along.within(approximation, passage.root);
      const log2Part = A.log2Abs(passage.high);
      const error = logSum(passage.rounding, errorAt(log2Part)) + (lead && lead * log2Part);
      const isWide = A.log2Abs(A.sub(passage.high, passage.low)) > -1;
      const closer = this.closerLook(along, { low, high }, error, isWide);
      if (closer) yield* closer;
      const { after } = passage;
      yield findingOf(
        along,
        closer ? { low: high, high, after } : { low, high, root: isWide ? undefined : root, after },
        error,
      );
    }
  }

  /** The findings in a span over which a polynomial has this error, if a new one would err less. */
  private closerLook<T>(along: AlongStep<T>, span: Span<T>, error: number, isWide: boolean): Findings | undefined {
    const { output } = this;
    if (this.isSpent || this.isPoint(along, span, isWide ? 1 : SHARP) || along.outputs.linear[output]) return undefined;
    const noiseIn = <U>(own: AlongStep<U>, { low, high }: Span<U>): number =>
      Math.max(...[low, own.middle({ low, high }), high].map((s) => this.noiseAt(own, s)));
    const noise = noiseIn(along, span);
    if (error > noise + (isWide ? 2 * GAIN : GAIN))
      return isWide ? this.halves(along, span) : this.betweenPeaks(along, span);
    // A simple root has all the digits that its function has. A multiple one loses most of them.
    const isNarrow =
      this.isPoint(along, span, this.bits / 4) ||
      along.A.log2Abs(along.A.sub(span.high, span.low)) < this.instant + SHARP;
    const wide = isNarrow ? undefined : along.widened();
    if (!wide) return undefined;
    const [low, high] = [span.low, span.high].map((s) => wide.A.fromExact(along.A.toExact(s)));
    return noiseIn(wide, { low, high }) < noise - 2 * GAIN ? this.interpolated(wide, { low, high }) : undefined;
  }

  private isPoint<T>({ A }: AlongStep<T>, { low, high }: Span<T>, slack = 1): boolean {
    const place = A.log2Abs(high);
    return (
      (this.side === 0 && place <= Math.max(this.instant, -this.bits)) ||
      A.log2Abs(A.sub(high, low)) <= place + slack - this.bits
    );
  }
}

function keepsSignAndTrend<T>(A: RealArithmetic<T>, values: readonly T[]): boolean {
  const [first, last] = [values[0], values[values.length - 1]];
  const trend = A.compare(last, first);
  const isMonotonic = values.every((value, k) => k === 0 || trend * A.compare(value, values[k - 1]) > 0);
  return isMonotonic && A.compare(first, A.zero) * A.compare(last, A.zero) > 0;
}

function findingOf<T>({ A }: AlongStep<T>, { low, high, root, after }: Passage<T>, noise: number): Finding {
  return {
    low: A.toExact(low),
    high: A.toExact(high),
    root: root === undefined ? undefined : A.toExact(root),
    after,
    noise,
  };
}
