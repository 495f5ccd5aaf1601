/**
 * Where a function along a step may be zero. Its Taylor series mostly settles that. Where the series errs by more than
 * the function's own rounding, the function is interpolated anew, on ever shorter spans. Sizes are base-2 logarithms.
 */
import type { RealArithmetic } from '../../../arithmetic/arithmetic.js';
import * as Q from '../../../arithmetic/exact.js';
import { horner } from '../../../arithmetic/horner.js';
import { multiplyVector } from '../../../arithmetic/matrix.js';
import { logSum } from '../../control/noise.js';
import { Interpolation, log2Markov } from '../../radau-nodes.js';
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
const SHAVED = Math.log2(15 / 16);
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

/** A search yields the searches of its parts, and does not call them, since they nest as deep as there are bits. */
type Findings = Generator<Finding | Findings, void>;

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
  *findings<T>(along: AlongStep<T>): Generator<Finding, void> {
    const approximation = this.bySeries(along);
    if (approximation?.coefficients.length === 0) return;
    const open = [approximation ? this.resolve(along, approximation) : this.betweenPeaks(along, along.whole)];
    while (open.length > 0) {
      const { done, value } = open[open.length - 1].next();
      if (done) open.pop();
      else if ('next' in value) open.push(value);
      else yield value;
    }
  }

  /** Undefined if the series is not to be trusted. It has no coefficients if the function stays as it is at the start. */
  private bySeries<T>(along: AlongStep<T>): Approximation<T> | undefined {
    const { A } = along;
    const { output, side } = this;
    const series = along.series(output);
    const sizes = series?.map((c) => A.log2Abs(c)) ?? [Infinity];
    if (!series || !sizes.every((size) => size < Infinity)) return undefined;
    const isExact = along.outputs.linear[output] || A.bits === Infinity;
    const tail = isExact ? -Infinity : this.truncationOf(along, series, sizes);
    if (tail === undefined) return undefined;
    const lead = side === 0 ? sizes.findIndex((size, n) => n > 0 && size > -Infinity) : 0;
    const atStart = along.noise(output, A.zero);
    const inherited = side === 0 ? along.inheritedError(output) : -Infinity;
    const pace = along.pace(output);
    const errorAt = (log2Part: number): number => {
      const part = Math.max(log2Part, -A.bits);
      // Without its value at the start, the rounding of the function shows only in its slope, as its operands move.
      const rounding = side === 0 ? logSum(atStart + pace + part, inherited + along.errorShare(part)) : atStart;
      return logSum(rounding, tail + (sizes.length - 2) * part) - lead * part;
    };
    return { ...along.whole, coefficients: lead < 0 ? [] : series.slice(lead), lead, errorAt };
  }

  /**
   * The error of a series at the end of the step. Its last terms tell that only if they have fallen, and if they explain
   * its gaps from the function. If not, it diverges, or has passed a singularity or a pulse, or starts flat.
   */
  private truncationOf<T>(along: AlongStep<T>, series: readonly T[], sizes: readonly number[]): number | undefined {
    const { A } = along;
    const gapAt = (s: T): number => this.gapAt(along, s, horner(A, series, s));
    const [last, largest] = [Math.max(...sizes.slice(-2)), Math.max(...sizes.slice(1))];
    const atStart = along.noise(this.output, A.zero);
    if (!along.converges || last > Math.max(largest + UNFIT, atStart)) return undefined;
    const gap = gapAt(A.one);
    const atEnd = this.noiseAt(along, A.one);
    if (gap > Math.max(last, largest === -Infinity ? -Infinity : atEnd) + GAIN) return undefined;
    // Without its value at the start, a series resolves what is far under the rounding of the function's own values.
    const tail = this.side === 0 && gap <= atEnd + 1 ? last : Math.max(gap, last);
    const isMissed = (s: T): boolean =>
      gapAt(s) > Math.max(tail + (sizes.length - 2) * A.log2Abs(s), along.noise(this.output, s), atStart) + GAIN;
    return along.peaks().some(isMissed) ? undefined : tail;
  }

  /** How far an estimate is from the function; Infinity if that has no value. */
  private gapAt<T>(along: AlongStep<T>, s: T, estimate: T): number {
    const value = along.value(this.output, s);
    return value === undefined ? Infinity : along.A.log2Abs(along.A.sub(value, estimate));
  }

  /** A narrow pulse may hide between the nodes of an interpolant, but not at the end of its span. */
  private *betweenPeaks<T>(along: AlongStep<T>, span: Span<T>): Findings {
    const cuts = this.maySplit(along, span) ? along.peaks(span) : [];
    if (cuts.length === 0) return yield this.interpolated(along, span);
    const ends = [span.low, ...cuts, span.high];
    const lengthOf = ({ low, high }: Span<T>): number => along.A.log2Abs(along.A.sub(high, low));
    this.effort--;
    for (let k = 1; k < ends.length; k++) {
      const part = { low: ends[k - 1], high: ends[k] };
      // A cut that only shaves a span could go on for ever.
      yield lengthOf(part) > lengthOf(span) + SHAVED ? this.halves(along, part) : this.betweenPeaks(along, part);
    }
  }

  private *interpolated<T>(along: AlongStep<T>, span: Span<T>): Findings {
    const { A } = along;
    const { output } = this;
    const interpolation = Interpolation.of(A, DEGREE);
    const offset = this.offset(along);
    const nodes = [A.zero, ...interpolation.nodes];
    const values = nodes.flatMap((node) => {
      const value = along.value(output, along.within(span, node));
      return value === undefined ? [] : [A.sub(value, offset)];
    });
    this.effort--;
    if (values.length <= DEGREE) {
      if (values.length > 0 && this.maySplit(along, span)) return yield this.halves(along, span);
      return yield findingOf(along, { ...span, after: 0 }, -Infinity);
    }
    if (this.maySplit(along, span) && along.isNearSingularity(span, nodes)) return yield this.halves(along, span);
    const [first] = values;
    const changes = values.slice(1).map((value) => A.sub(value, first));
    const spectrum = multiplyVector(A, interpolation.spectrum, changes);
    const coefficients = interpolation.polynomial(first, spectrum);
    const witness = A.fromExact(WITNESS);
    const gap = this.gapAt(along, along.within(span, witness), A.add(offset, horner(A, coefficients, witness)));
    const variation = sizeOf(A, changes);
    const estimate = Math.max(gap, sizeOf(A, spectrum.slice(-2))) + SAFETY;
    const fits = estimate < variation + UNFIT;
    // The nodes of an interpolant that does not fit may all have fallen near the troughs of a wave.
    const tail = fits ? estimate : Math.max(estimate, variation - UNFIT);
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
    // One that fits is exact at the start, and the slope of its error is bounded.
    const errorAt = (log2Part: number): number =>
      logSum(noise, fits ? tail + Math.min(0, log2Part + log2Markov(DEGREE)) : tail);
    yield this.resolve(along, { ...span, coefficients, lead: 0, errorAt });
  }

  private offset<T>(along: AlongStep<T>): T {
    return (this.side === 0 && along.value(this.output, along.A.zero)) || along.A.zero;
  }

  /** 0 if rounding hides it. */
  private signAt<T>(along: AlongStep<T>, s: T): number {
    const { A } = along;
    const [offset, value] = [this.offset(along), along.value(this.output, s)];
    const change = value === undefined ? A.zero : A.sub(value, offset);
    return A.log2Abs(change) > this.noiseAt(along, s) + 1 ? Math.sign(A.compare(change, A.zero)) : 0;
  }

  /** With the noise of the value at the start, if that is subtracted. */
  private noiseAt<T>(along: AlongStep<T>, s: T): number {
    const noise = along.noise(this.output, s);
    return this.side === 0 ? Math.max(noise, along.noise(this.output, along.A.zero)) : noise;
  }

  private *halves<T>(along: AlongStep<T>, { low, high }: Span<T>): Findings {
    const middle = along.middle({ low, high });
    yield this.betweenPeaks(along, { low, high: middle });
    yield this.betweenPeaks(along, { low: middle, high });
  }

  private *resolve<T>(along: AlongStep<T>, approximation: Approximation<T>): Findings {
    const { A } = along;
    const { coefficients, lead, errorAt } = approximation;
    const passages = passagesOf(A, coefficients, errorAt);
    const isBelied = ({ high, after }: Passage<T>): boolean =>
      after * this.signAt(along, along.within(approximation, high)) < 0;
    const mayErr = !along.outputs.linear[this.output] && !this.isSpent && !this.isPoint(along, approximation);
    if (mayErr && passages.some(isBelied)) return yield this.halves(along, approximation);
    for (const passage of passages) {
      const [low, high] = [passage.low, passage.high].map((part) => along.within(approximation, part));
      const root = passage.root === undefined ? undefined : along.within(approximation, passage.root);
      const log2Part = A.log2Abs(passage.high);
      const error = logSum(passage.rounding, errorAt(log2Part)) + (lead && lead * log2Part);
      const isWide = A.log2Abs(A.sub(passage.high, passage.low)) > -1;
      const closer = this.closerLook(along, { low, high }, error, isWide);
      if (closer) yield closer;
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

  /** Only a root is followed closer to the start than one rounding of the step. */
  private maySplit<T>(along: AlongStep<T>, span: Span<T>): boolean {
    return !this.isSpent && !this.isPoint(along, span) && along.A.log2Abs(span.high) >= -this.bits;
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
