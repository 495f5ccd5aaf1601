/** Finds where in a step a narrow pulse may stand, so that the method can check its defect there. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Expression } from '../../model/expression.js';
import { cached } from '../../support/cached.js';
import { realPartIn } from '../arithmetics.js';
import type { Constants } from '../constants.js';
import { Field, type Vector } from '../field.js';
import { gainsOf, type GainTerm } from './gains.js';

// Heights are base-2 logarithms of gains.
/** A gain whose heights at both ends of a span and inside it differ by less than this has no peak there. */
const LEVEL = 0.5;
/**
 * The parts of a span among which peaks are sought. The operands are smooth, so they turn only a few times in a step.
 * These are Chebyshev's points, with which no period of a model keeps in step.
 */
const SAMPLES = Array.from({ length: 16 }, (_, k) =>
  Q.dyadic(BigInt(Math.round(2 ** 30 * Math.sin((Math.PI * k) / 30) ** 2)), -30),
);
const HALF = Q.ratio(1, 2);

/** The parts of a span that make a sketch of it. */
export const SKETCH = [Q.ZERO, SAMPLES[7], Q.ONE];

export interface Instant<T> {
  readonly time: T;
  readonly state: Vector<T>;
}

/** The solution at a part of a span. */
export type Path<T> = (part: Q.Exact) => Instant<T>;

interface Sample {
  readonly part: Q.Exact;
  readonly height: number;
}

function isLevel(least: number, most: number): boolean {
  return !(most - least > LEVEL);
}

/** The samples that are higher than their neighbours, each with those neighbours. An end stands in for a missing one. */
function summits(samples: readonly Sample[]): Sample[][] {
  return samples.flatMap((sample, k) => {
    const [before, after] = [samples[k - 1] ?? sample, samples[k + 1] ?? sample];
    const isSummit = (k === 0 || sample.height > before.height) && sample.height >= after.height;
    return isSummit ? [[before, sample, after]] : [];
  });
}

export class Pulses<T> {
  private readonly values: Vector<T>;
  private hasValues = false;
  /** Of each gain's heights in a sketch. */
  private readonly least: Float64Array;
  private readonly most: Float64Array;

  private constructor(
    private readonly A: Arithmetic<T>,
    private readonly realPart: (x: T) => number,
    private readonly gains: readonly (readonly GainTerm[])[],
    private readonly field: Field<T>,
  ) {
    this.values = field.vector();
    this.least = new Float64Array(gains.length);
    this.most = new Float64Array(gains.length);
  }

  /** Undefined if the expressions can make no pulse, or the arithmetic's values are not rounded numbers. */
  static of<T>(
    roots: readonly Expression[],
    variables: readonly string[],
    constants: Constants<T>,
    highPowersOnly = false,
  ): Pulses<T> | undefined {
    const A = constants.arithmetic;
    const realPart = realPartIn(A);
    if (!realPart || A.bits === Infinity) return undefined;
    const { operands, gains } = gainsOf(roots, constants.params, highPowersOnly);
    if (gains.length === 0) return undefined;
    const field = new Field(operands, variables, A);
    field.setConstants(constants);
    return new Pulses(A, realPart, gains, field);
  }

  /**
   * The parts of a span at which some gain is near a peak, or greatest at an end. The `sketch` has both ends and a point
   * inside, and mostly shows that there is none, so that the path need not be made.
   */
  peaks(sketch: readonly Instant<T>[], pathOf: () => Path<T>): Q.Exact[] {
    const { gains, least, most } = this;
    least.fill(Infinity);
    most.fill(-Infinity);
    for (const instant of sketch) {
      this.visit(instant);
      for (let k = 0; k < gains.length; k++) {
        const height = this.height(gains[k]);
        least[k] = Math.min(least[k], height);
        most[k] = Math.max(most[k], height);
      }
    }
    const steep = gains.filter((_, k) => !isLevel(least[k], most[k]));
    if (steep.length === 0) return [];
    const path = pathOf();
    // Gains that are greatest at the same end are followed through the same points.
    const table = new Map<string, number[]>();
    const heightsAt = (part: Q.Exact): number[] =>
      cached(table, `${part.num}/${part.den}`, () => this.heights(steep, path(part)));
    const samples = SAMPLES.map(heightsAt);
    const found = steep.flatMap((_, k) =>
      summits(SAMPLES.map((part, j) => ({ part, height: samples[j][k] }))).flatMap((bracket) =>
        this.climb(bracket, (part) => heightsAt(part)[k]),
      ),
    );
    return found.sort(Q.compare).filter((part, k) => k === 0 || Q.compare(part, found[k - 1]) > 0);
  }

  /** Halves a bracket until its heights are level. Another factor may vanish on the peak itself, so the flanks count too. */
  private climb(bracket: readonly Sample[], heightAt: (part: Q.Exact) => number): Q.Exact[] {
    let [low, top, high] = bracket;
    const between = (a: Sample, b: Sample): Sample => {
      if (a === b) return a;
      const part = Q.reduce(Q.mul(Q.add(a.part, b.part), HALF));
      return { part, height: heightAt(part) };
    };
    for (let round = 0; round < this.A.bits; round++) {
      const [left, right] = [between(low, top), between(top, high)];
      const heights = [low, left, top, right, high].map(({ height }) => height);
      if (isLevel(Math.min(...heights), Math.max(...heights))) break;
      if (left.height > top.height && left.height >= right.height) [top, high] = [left, top];
      else if (right.height > top.height) [low, top] = [top, right];
      else [low, high] = [left, right];
    }
    return low === top || top === high ? [top.part] : [low.part, top.part, high.part];
  }

  private heights(gains: readonly (readonly GainTerm[])[], instant: Instant<T>): number[] {
    this.visit(instant);
    return gains.map((terms) => this.height(terms));
  }

  private visit({ time, state }: Instant<T>): void {
    this.hasValues = this.field.evaluateEach(time, state, this.values);
  }

  /** At the instant that was visited last. */
  private height(terms: readonly GainTerm[]): number {
    const { A, values } = this;
    let height = this.hasValues ? 0 : NaN;
    for (const { operand, weight, exponential } of terms)
      height += weight * (exponential ? this.realPart(values[operand]) * Math.LOG2E : A.log2Abs(values[operand]));
    return Number.isNaN(height) ? -Infinity : height;
  }
}
