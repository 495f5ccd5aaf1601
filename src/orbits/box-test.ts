/** The Krawczyk test on the equations of multiple shooting. */
import type { RealArithmetic } from '../arithmetic/arithmetic.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { float64 } from '../arithmetic/float64.js';
import { interval, type Interval } from '../arithmetic/interval/interval.js';
import { identity, multiply, multiplyVector } from '../arithmetic/matrix.js';
import * as B from '../enclosure/numbers/bounds.js';
import type { Bounds } from '../enclosure/numbers/bounds.js';
import { MeanValue } from '../enclosure/set/mean-value.js';
import { named, rangesOver } from '../enclosure/setup/ranges.js';
import { QUICK_BITS, workingBits } from '../enclosure/step/solver.js';
import { KRAWCZYK, testOnce } from '../arithmetic/interval/zeros.js';
import type { Expression } from '../model/expression.js';
import { jacobianOf, nodeOf, periodIndex, residualOf, type Derivatives } from './equations.js';
import { ROUGH } from './problem.js';
import { ProvedArcs } from './proved-arcs.js';
import type { Shooting } from './shooting.js';

type Value = Interval<typeof ROUGH.zero>;

/** Past this condition, in bits, derivatives in doubles do not serve. */
const QUICK_CONDITION = 30;

/** The equations over the box of the unknowns that are within `2^(log2Radius + scale)` of a centre. */
export class BoxTest {
  readonly arcs: ProvedArcs;
  readonly box: Bounds[];
  /** The bits of the derivatives, and of whatever else needs few. */
  readonly quickBits: number;

  private readonly I;
  private readonly residual: Value[];
  private readonly derivatives: Derivatives<Value>;

  /** `bits` are those of the residual. It throws an `UnprovedStep` or an `ArithmeticError` if an arc cannot be followed. */
  constructor(
    private readonly shooting: Shooting,
    private readonly centre: readonly Q.Exact[],
    private readonly log2Radius: number,
    private readonly bits: number,
    private readonly condition: number,
    residual?: Value[],
  ) {
    const { problem, layout, scales, conditions } = shooting;
    const arcs = (this.arcs = new ProvedArcs(problem));
    const I = (this.I = interval(bigfloat(Math.ceil(workingBits(bits) * Math.log10(2)))));
    const values = (all: readonly Bounds[]): Value[] => all.map((bounds) => I.between(...bounds));
    const box = (this.box = centre.map((x, i) => B.around(x, Q.dyadic(1n, log2Radius + scales[i]))));
    const point = centre.map(B.exactly);
    this.quickBits = condition > QUICK_CONDITION ? Math.ceil(QUICK_BITS + condition) : 53;
    const follow = (unknowns: readonly Bounds[], j: number, wide: boolean): ReturnType<ProvedArcs['end']> => {
      const parts = [Q.ratio(j, layout.nodes), Q.ratio(j + 1, layout.nodes)] as const;
      return arcs.end(
        nodeOf(layout, unknowns, j),
        parts,
        unknowns[periodIndex(layout)],
        wide ? this.quickBits : bits,
        wide,
      );
    };
    const nodes = [...Array(layout.nodes).keys()];
    const gaps = shooting.gaps.map((gap) => gap.map((x) => I.fromExact(ROUGH.toExact(x))));
    this.derivatives = {
      arcs: nodes.map((j) => {
        const { state, sensitivity = [] } = follow(box, j, true);
        const rates = layout.hasPeriod ? values(this.ranges(problem.model.rates, state)) : [];
        return { derivative: sensitivity.map(values), rates };
      }),
      gradients: this.gradients(conditions, nodeOf(layout, box, 0)).map(values),
      gaps,
    };
    this.residual =
      residual ??
      residualOf(I, layout, values(point), {
        ends: nodes.map((j) => values(follow(point, j, false).state)),
        conditions: values(this.ranges(conditions, nodeOf(layout, point, 0))),
        gaps,
      });
  }

  /** The same on a box about the same centre that is no smaller. */
  widened(log2Radius: number): BoxTest {
    const { shooting, centre, bits, condition, residual } = this;
    return new BoxTest(shooting, centre, Math.max(log2Radius, this.log2Radius), bits, condition, residual);
  }

  /** Bounds of the one zero in the box, if it is proved to have exactly one. */
  zero(): Bounds[] | undefined {
    const { shooting, log2Radius, residual, centre } = this;
    const { layout, scales } = shooting;
    const base = (
      this.quickBits > QUICK_BITS ? bigfloat(Math.ceil(this.quickBits / 3)) : float64
    ) as RealArithmetic<unknown>;
    const K = interval(base);
    // In units in which the box is [-1, 1] and the largest entry of each row about 1, doubles have range enough.
    const shifted = (x: Bounds, bits: number): Bounds => B.product(x, B.exactly(Q.dyadic(1n, bits)));
    const scaled = (x: Value, bits: number): Interval<unknown> => K.between(...shifted(this.exact(x), bits));
    const rows = jacobianOf(this.I, layout, this.derivatives);
    const units = rows.map((row) => Math.max(...[...row].map(([j, x]) => Math.ceil(this.I.log2Abs(x)) + scales[j])));
    if (!units.every(Number.isFinite)) return undefined;
    const { verdict, box } = testOnce(K, KRAWCZYK, {
      box: scales.map(() => K.from(-1, 1)),
      centre: scales.map(() => K.zero),
      value: residual.map((x, i) => scaled(x, -units[i] - log2Radius)),
      jacobian: rows.map((row, i) =>
        scales.map((scale, j) => (row.has(j) ? scaled(row.get(j) as Value, scale - units[i]) : K.zero)),
      ),
    });
    if (verdict !== 'unique') return undefined;
    return box.map(({ lo, hi }, j) =>
      B.sum(B.exactly(centre[j]), shifted([base.toExact(lo), base.toExact(hi)], log2Radius + scales[j])),
    );
  }

  /**
   * Whether every solution from `start`, with a period in `period`, has all its nodes in the box.
   * Each node's offset is affine in those of the start and the period, for as long as the nodes before it are in the box.
   */
  confines(start: readonly Bounds[], period: Bounds | undefined): boolean {
    const { I, shooting, centre, box, residual } = this;
    const { layout } = shooting;
    const [n, last] = [layout.variables, periodIndex(layout)];
    const offsetOf = (x: Bounds, i: number): Value => I.between(...B.difference(x, B.exactly(centre[i])));
    if (period && !B.contains(box[last], period)) return false;
    const offsets = [...start.map(offsetOf), period ? offsetOf(period, last) : I.zero, I.one];
    let affine = identity(I, n).map((row) => [...row, I.zero, I.zero]);
    return this.derivatives.arcs.every(({ derivative, rates }, j) => {
      const node = multiplyVector(I, affine, offsets).map((x, i) => B.sum(this.exact(x), B.exactly(centre[j * n + i])));
      affine = multiply(I, derivative, affine);
      affine.forEach((row, i) => {
        if (period) row[n] = I.add(row[n], I.div(rates[i], I.fromInteger(layout.nodes)));
        row[n + 1] = I.add(row[n + 1], residual[j * n + i]);
      });
      return node.every((side, i) => B.contains(box[j * n + i], side));
    });
  }

  /** Whether the gaps of a zero must vanish: no other point in their directions is on the same levels as the start. */
  closesGaps(): boolean {
    const { I, shooting, box } = this;
    const { gaps } = this.derivatives;
    if (gaps.length === 0) return true;
    const sizes = box.slice(periodIndex(shooting.layout) + 1);
    const reach = nodeOf(shooting.layout, box, 0).map((side, i) =>
      gaps.reduce(
        (all, gap, k) => B.difference(all, B.product(this.exact(gap[i]), B.hull(sizes[k], B.exactly(Q.ZERO)))),
        side,
      ),
    );
    const jacobian = this.gradients(shooting.conditions.slice(1), reach).map((gradient) =>
      multiplyVector(
        I,
        gaps,
        gradient.map((slope) => I.between(...slope)),
      ),
    );
    const zeros = gaps.map(() => I.zero);
    return (
      testOnce(I, KRAWCZYK, { box: gaps.map(() => I.from(-1, 1)), centre: zeros, value: zeros, jacobian }).verdict ===
      'unique'
    );
  }

  /** Holds the derivative of the flow over one period, for every zero in the box. */
  monodromy(): Bounds[][] {
    const all = this.derivatives.arcs.map(({ derivative }) => derivative);
    return all.reduce((total, next) => multiply(this.I, next, total)).map((row) => row.map((x) => this.exact(x)));
  }

  /** At a part of the period. */
  ranges(roots: readonly Expression[], state: readonly Bounds[], part = Q.ZERO): Bounds[] {
    const variables = named(this.shooting.problem.model.variables, state);
    return rangesOver(roots, { ...this.arcs.setting(part, this.bits), variables }, 2 * workingBits(this.bits));
  }

  gradients(roots: readonly Expression[], state: readonly Bounds[]): Bounds[][] {
    const form = new MeanValue(roots, this.shooting.problem.model.variables, workingBits(this.bits));
    const rows = form.over(state, this.arcs.setting(Q.ZERO, this.bits));
    return rows.map(({ slopes }) => state.map((_, i) => slopes.get(i) ?? B.exactly(Q.ZERO)));
  }

  private exact({ lo, hi }: Value): Bounds {
    return [this.I.base.toExact(lo), this.I.base.toExact(hi)];
  }
}
