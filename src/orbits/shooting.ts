import type { BigFloat } from '../arithmetic/big-float.js';
import * as Q from '../arithmetic/exact.js';
import type { Matrix } from '../arithmetic/matrix.js';
import { sizeOf } from '../integrator/sizes.js';
import { difference } from '../model/algebra.js';
import type { Expression } from '../model/expression.js';
import type { Linearisation } from '../problems/newton.js';
import { SparseFactors, sparseLeastSquares, type SparseRow } from '../problems/sparse.js';
import { ArithmeticError, ifDefined } from '../support/errors.js';
import type { Arcs, State } from './arcs.js';
import { jacobianOf, nodeOf, periodIndex, residualOf, type Layout } from './equations.js';
import { ROUGH, type OrbitProblem } from './problem.js';
import type { Section } from './section.js';

/** States that are equally far apart in time. */
export interface Loop {
  readonly nodes: readonly State[];
  readonly period: Q.Exact;
}

export interface OrbitLinearisation extends Linearisation<BigFloat> {
  readonly derivatives: readonly Matrix<BigFloat>[];
  /** About log2 of the factor by which errors of the equations grow in their solution. */
  condition(): number;
}

interface Differentiated extends Pick<OrbitLinearisation, 'residual' | 'derivatives'> {
  /** Of the Jacobian. */
  readonly rows: SparseRow<BigFloat>[];
  /** Of the conditions. */
  readonly gradients: Matrix<BigFloat>;
}

export function timeOf(period: Q.Exact, node: number, nodes: number): Q.Exact {
  return Q.mul(period, Q.ratio(node, nodes));
}

/** A variable's scale is at most this many bits under what the others' scales can add to it along an arc. */
const COUPLING_BITS = 12;

/** The whole number above log2 of each variable's size. One that stays near zero is not held to its own size. */
export function scalesOf(arcs: Arcs, { nodes, period }: Loop): number[] {
  const { problem } = arcs;
  const log2Arc = Q.log2Abs(period) - Math.log2(nodes.length);
  const sizes = problem.guess.state.map((start, i) => sizeOf(ROUGH, [start, ...nodes.map((node) => node[i])]));
  const units = sizes.map((size) => -size);
  const scales = problem.model.rates.map((rate, i) => {
    const slopes = ifDefined(() => arcs.valuesAt(problem.gradientOf(rate), nodes[0], Q.ZERO)) ?? [];
    return Math.max(
      sizes[i],
      sizeOf(
        ROUGH,
        slopes.map((slope, j) => (j === i ? ROUGH.zero : slope)),
        units,
      ) +
        log2Arc -
        COUPLING_BITS,
    );
  });
  const largest = Math.max(...scales);
  return scales.map((scale) => Math.ceil([scale, largest, 0].filter(Number.isFinite)[0]));
}

/** A range counts as at least this part of its variable's size, in bits: a variable may be constant. */
export const LEAST_RANGE = -6;

/** log2 of the range that each variable sweeps. Unlike its size, it does not depend on where the origin is. */
export function rangesOf({ nodes }: Loop): number[] {
  return nodes[0].map((_, i) => {
    const values = nodes.map((node) => node[i]).sort((a, b) => ROUGH.compare(a, b));
    return ROUGH.log2Abs(ROUGH.sub(values[values.length - 1], values[0]));
  });
}

/** The equations of an orbit near a loop, at any precision. */
export class Shooting {
  readonly layout: Layout;
  /** The section, and then the levels, as functions that vanish. */
  readonly conditions: readonly Expression[];
  readonly gaps: Matrix<BigFloat>;
  /** For each unknown. */
  readonly scales: readonly number[];
  /** The loop as unknowns. */
  readonly guess: readonly BigFloat[];
  private readonly gradients: readonly Expression[][];

  /** A forced orbit has no section. */
  constructor(
    arcs: Arcs,
    loop: Loop,
    readonly section: Section | undefined,
    readonly problem: OrbitProblem = arcs.problem,
  ) {
    const { nodes, period } = loop;
    const levels = problem.levels.map(({ expression, value }) => difference(expression, value));
    this.layout = { variables: nodes[0].length, nodes: nodes.length, hasPeriod: section !== undefined };
    this.conditions = section ? [section.expression, ...levels] : [];
    this.gradients = this.conditions.map((condition) => problem.gradientOf(condition));
    const scales = scalesOf(arcs, loop);
    this.gaps = this.gradients.slice(1).map((gradient) => {
      const slopes = problem.valuesAt(gradient, ROUGH, nodes[0]);
      const size = sizeOf(
        ROUGH,
        slopes,
        scales.map((scale) => -scale),
      );
      const weight = (i: number): Q.Exact => Q.dyadic(1n, 2 * scales[i] - (size > -Infinity ? Math.ceil(size) : 0));
      return slopes.map((slope, i) => ROUGH.mul(slope, ROUGH.fromExact(weight(i))));
    });
    const rest = section ? [Math.ceil(Q.log2Abs(period)), ...levels.map(() => 0)] : [];
    this.scales = [...nodes.flatMap(() => scales), ...rest];
    this.guess = [...nodes.flat(), ...rest.map((_, k) => (k === 0 ? ROUGH.fromExact(period) : ROUGH.zero))];
  }

  loopOf(arcs: Arcs, x: readonly BigFloat[]): Loop {
    const { layout } = this;
    const nodes = Array.from({ length: layout.nodes }, (_, j) => nodeOf(layout, x, j));
    return { nodes, period: arcs.period ?? arcs.A.toExact(x[periodIndex(layout)]) };
  }

  residual(arcs: Arcs, x: readonly BigFloat[], ends = this.follow(arcs, x, (...arc) => arcs.end(...arc))): BigFloat[] {
    const conditions = this.problem.valuesAt(this.conditions, arcs.A, nodeOf(this.layout, x, 0));
    return residualOf(arcs.A, this.layout, x, { ends, conditions, gaps: this.gaps });
  }

  linearise(arcs: Arcs, x: readonly BigFloat[]): OrbitLinearisation {
    const { layout, scales } = this;
    const { A } = arcs;
    const { rows, residual, derivatives, gradients } = this.differentiate(arcs, x);
    // The first node is in the last rows too, so it is eliminated late.
    const columns = [...scales.keys()];
    const order = [...columns.slice(layout.variables, periodIndex(layout)), ...columns.slice(0, layout.variables)];
    const factors = new SparseFactors(A, rows, scales, [...order, ...columns.slice(periodIndex(layout))]);
    const units = scales.slice(0, layout.variables);
    const sizes = [
      ...scales.slice(0, periodIndex(layout)),
      ...gradients.map((row) =>
        sizeOf(
          A,
          row,
          units.map((unit) => -unit),
        ),
      ),
    ];
    return {
      x,
      scales,
      residual,
      derivatives,
      solve: (change) => factors.solve(change),
      residualAt: (other) => this.residual(arcs, other),
      condition() {
        if (factors.determinant === -Infinity) return Infinity;
        const errors = sizes.map((size, i) => A.fromExact(Q.fromLog2(size + Math.sin(i * i))));
        return Math.max(0, sizeOf(A, factors.solve(errors), scales));
      },
    };
  }

  /** For the Gauss-Newton method: only the later nodes and the period move, and the arcs meet as nearly as they can. */
  lineariseWithFixedStart(arcs: Arcs, x: readonly BigFloat[]): Linearisation<BigFloat> {
    const { layout, scales } = this;
    const last = periodIndex(layout);
    const { rows, residual } = this.differentiate(arcs, x);
    const moves = ([column]: [number, BigFloat]): boolean => column >= layout.variables && column <= last;
    const misses = rows.slice(0, last).map((row) => new Map([...row].filter(moves)));
    const ranges = rangesOf(this.loopOf(arcs, this.guess));
    const units = misses.map((_, k) => Math.max(ranges[k % layout.variables], scales[k] + LEAST_RANGE));
    return {
      x,
      scales,
      residual: residual.slice(0, last),
      solve: sparseLeastSquares(arcs.A, misses, units, scales),
      residualAt: (other) => this.residual(arcs, other).slice(0, last),
    };
  }

  private differentiate(arcs: Arcs, x: readonly BigFloat[]): Differentiated {
    const { layout, gaps, problem } = this;
    const followed = this.follow(arcs, x, (state, from, to) => {
      const arc = arcs.endWithDerivative(state, from, to);
      return { ...arc, rates: arcs.rates(arc.end, to) };
    });
    const gradients = this.gradients.map((gradient) => problem.valuesAt(gradient, arcs.A, nodeOf(layout, x, 0)));
    const ends = followed.map(({ end }) => end);
    return {
      rows: jacobianOf(arcs.A, layout, { arcs: followed, gradients, gaps }),
      residual: this.residual(arcs, x, ends),
      derivatives: followed.map(({ derivative }) => derivative),
      gradients,
    };
  }

  private follow<Arc>(
    arcs: Arcs,
    x: readonly BigFloat[],
    arc: (state: State, from: Q.Exact, to: Q.Exact) => Arc,
  ): Arc[] {
    const { nodes, period } = this.loopOf(arcs, x);
    // A period of zero closes every arc.
    const change = this.section ? Q.log2Abs(period) - this.scales[periodIndex(this.layout)] : 0;
    if (period.num <= 0n || Math.abs(change + 0.5) > 3)
      throw new ArithmeticError('domain', 'the period drifts far from the guess');
    return nodes.map((node, j) => arc(node, timeOf(period, j, nodes.length), timeOf(period, j + 1, nodes.length)));
  }
}
