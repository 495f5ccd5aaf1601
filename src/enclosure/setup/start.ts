import * as Q from '../../arithmetic/exact.js';
import { noProvedSensitivity } from '../../model/breaks.js';
import { difference, product, sum, ZERO } from '../../model/algebra.js';
import { constantBounds } from '../../model/constant.js';
import { jacobian } from '../../model/differentiate.js';
import { number, param, postOrder, rewrite, variable, type Expression } from '../../model/expression.js';
import { USES, usesOf } from '../../model/graph.js';
import type { Given } from '../../model/model.js';
import { ifDefined, ModelError } from '../../support/errors.js';
import type { AffineStart } from '../set/affine-set.js';
import { breakIn, MeanValue } from '../set/mean-value.js';
import { exactly, middle, radius, sum as shifted, type Bounds } from '../numbers/bounds.js';
import { inliner, vanishes } from './identity.js';
import { rangesOver } from './ranges.js';

const NO_PARAMS: ReadonlyMap<string, Expression> = new Map();
/** A function with one of these may jump, so its derivative does not bound its change. */
const JUMPING = ['atan2', 'if', 'sign'];

const isRanging = (expression: Expression): boolean => (usesOf(expression) & USES.param) !== 0;

/**
 * Start values and parameters as functions of the sources: the ranges that the user gave, which vary independently.
 * A value that is defined from a range keeps its dependence on it, to first order.
 */
export class Start {
  /** The range of each source. */
  readonly box: Bounds[] = [];
  private readonly definitions = new Map<string, Expression>();
  private readonly initial: Expression[];
  private readonly sources: Expression[] = [];

  constructor(
    initial: ReadonlyMap<string, Given>,
    params: ReadonlyMap<string, Given>,
    private readonly bits: number,
  ) {
    // A range is `lo + (hi - lo) s` for a source s in [0, 1], since its ends may themselves range.
    const define = (name: string, { value, range }: Given): Expression => {
      if (!range) return value;
      const source = param(`range of ${name}`);
      this.sources.push(source);
      this.box.push([Q.ZERO, Q.ONE]);
      const [lo, hi] = range;
      // The width of `a +- r` is taken from r alone: in intervals, a ranging `a` would not cancel.
      const reach = hi.op === 'add' && hi.args[0] === value ? sum(hi.args.slice(1)) : undefined;
      return sum([lo, product(reach ? sum([reach, reach]) : difference(hi, lo), source)]);
    };
    this.initial = [...initial].map(([name, given]) => define(name, given));
    for (const [name, given] of params) this.definitions.set(name, define(name, given));
    for (const [name, { range }] of [...initial, ...params]) if (range) this.checkOrder(name, range);
  }

  /** Whether a constant depends on a range. */
  ranges(expression: Expression): boolean {
    return this.sources.length > 0 && isRanging(this.inlined([expression])[0]);
  }

  /** Proved bounds of a constant that depends on no range. */
  readonly constants = (expression: Expression, bits: number): Bounds =>
    constantBounds(expression, this.definitions, bits);

  /** Bounds of the start values and then of these parameters, over a box of the sources. */
  bounds(parameters: readonly string[], box: readonly Bounds[] = this.box): Bounds[] {
    return this.over(this.inlined(this.rootsOf(parameters)), box);
  }

  /** The same as a mean-value form about the middle of the box, with one column for each source. */
  affine(parameters: readonly string[], box: readonly Bounds[]): AffineStart {
    const roots = this.inlined(this.rootsOf(parameters));
    const middles = new Map(this.sources.map((source, j) => [source, number(middle(box[j]))]));
    const none = exactly(Q.ZERO);
    const slopes = roots.map((root) => this.slopesOf(root, box));
    const centres = roots.map((root, i) => (slopes[i] ? rewrite([root], (node) => middles.get(node))[0] : root));
    return {
      centre: this.over(centres, box),
      columns: box.map((_, j) => slopes.map((row) => row?.get(j) ?? none)),
      weights: box.map((side) => shifted(side, exactly(Q.neg(middle(side))))),
    };
  }

  /** The derivative of each start value and of each of `parameters`, with respect to each of `all`, by rows. */
  derivatives(parameters: readonly string[], all: readonly string[], box: readonly Bounds[]): Map<number, Bounds>[] {
    const changes = all.map((name) => `change in ${name}`);
    const nudges = changes.map((name) => variable(name));
    const nudged = new Map(all.map((name, j) => [name, sum([this.definitions.get(name) as Expression, nudges[j]])]));
    const roots = this.inlined(this.rootsOf(parameters), new Map([...this.definitions, ...nudged]));
    // The value is found too, so that a fault in it is refused.
    this.bounds(parameters, box);
    this.checkSmooth(roots, changes, box);
    return jacobian(roots, nudges).map((row) => {
      const entries = rewrite([...row.values()], (node) => (nudges.includes(node) ? ZERO : undefined));
      const bounds = this.over(entries, box);
      return new Map([...row.keys()].map((j, k) => [j, bounds[k]]));
    });
  }

  /** Whether an expression of the state variables and the parameters is proved to be exactly zero at the start. */
  isZero(expression: Expression, variables: readonly string[], time: Expression): boolean {
    const [constant] = rewrite([expression], (node) =>
      node.op === 'variable' ? this.initial[variables.indexOf(node.name)] : node.op === 'time' ? time : undefined,
    );
    return vanishes(this.inlined([constant])[0]);
  }

  private rootsOf(parameters: readonly string[]): Expression[] {
    return [...this.initial, ...parameters.map((name) => param(name))];
  }

  /** With the sources as their only parameters. */
  private inlined(roots: readonly Expression[], definitions = this.definitions): Expression[] {
    return roots.map(inliner(definitions));
  }

  private checkSmooth(roots: readonly Expression[], changes: readonly string[], box: readonly Bounds[]): void {
    const zeros = changes.map(() => exactly(Q.ZERO));
    for (const root of roots) {
      const part = breakIn([root]);
      const form = part && new MeanValue([root], changes, this.bits);
      if (!form || ifDefined(() => form.around(zeros, { params: this.byName(box) }))) continue;
      throw noProvedSensitivity(part);
    }
  }

  private byName(box: readonly Bounds[]): Map<string, Bounds> {
    return new Map(this.sources.map((source, j) => ['name' in source ? source.name : '', box[j]]));
  }

  private over(roots: readonly Expression[], box: readonly Bounds[]): Bounds[] {
    const params = this.byName(box);
    return roots.map((root) =>
      isRanging(root) ? rangesOver([root], { params }, this.bits)[0] : constantBounds(root, NO_PARAMS, this.bits),
    );
  }

  /** Undefined where plain bounds are safer or tighter than a mean-value form. */
  private slopesOf(root: Expression, box: readonly Bounds[]): Map<number, Bounds> | undefined {
    if (!isRanging(root) || postOrder([root]).some((node) => JUMPING.includes(node.op) && isRanging(node)))
      return undefined;
    const [plain] = this.over([root], box);
    const [row] = jacobian([root], this.sources);
    return ifDefined(() => {
      const slopes = this.over([...row.values()], box);
      const sides = [...row.keys()].map((j) => box[j]);
      const doubt = slopes.reduce((total, slope, k) => Q.add(total, Q.mul(radius(slope), radius(sides[k]))), Q.ZERO);
      return Q.compare(doubt, radius(plain)) > 0 ? undefined : new Map([...row.keys()].map((j, k) => [j, slopes[k]]));
    });
  }

  private checkOrder(name: string, [lo, hi]: readonly [Expression, Expression]): void {
    const [[, most]] = this.over(this.inlined([difference(hi, lo)]), this.box);
    if (Q.sign(most) < 0)
      throw new ModelError(
        'bad-range',
        `the range of ${name} is empty: its lower end is above its upper end.`,
        lo.place,
      );
  }
}
