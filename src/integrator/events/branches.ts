import * as Q from '../../arithmetic/exact.js';
import { ZERO } from '../../model/algebra.js';
import { apply, fold, number, postOrder, type Expression } from '../../model/expression.js';
import { USES, usesOf } from '../../model/graph.js';
import { cached } from '../../support/cached.js';
import { rootsOf, withRoots, type System } from '../system.js';
import { withCuts } from './cuts.js';

/** One smooth branch of a piecewise system. */
export interface Branch {
  /** Its outputs are the system's own, and then the function of each active switch. */
  readonly system: System;
  /** The switches that matter on this branch, inner ones first. */
  readonly active: readonly number[];
}

const SWITCHING = new Set(['abs', 'sign', 'min', 'max', '<', '<=', '==']);
/** Branches that are kept, each with its tape and kernels. */
const KEPT = 256;

/** The switches that are located. The others stay in the branches as they stand. */
export interface Scope {
  /** All, or besides those in the outputs only those of the time alone, or only those in the outputs. */
  readonly located: 'all' | 'timed' | 'outputs';
  /** Whether the branch cut of `atan2` is a switch. */
  readonly cuts: boolean;
}

const known = new WeakMap<System, Map<string, Branches>>();

/** A piecewise system as smooth ones. Each `abs`, `sign`, `min`, `max` and comparison is a switch: the sign of one function. */
export class Branches {
  /** Inner ones first. */
  readonly switches: readonly Expression[];
  /** The switches that stand for a branch cut. */
  readonly onCuts: ReadonlySet<Expression>;
  private readonly system: System;
  private readonly isLocated: (node: Expression) => boolean;
  private readonly nodes: Expression[];
  private readonly index: Map<Expression, number>;
  private readonly kept = new Map<string, Branch>();

  static of(system: System, { located = 'all', cuts = false }: Partial<Scope> = {}): Branches {
    const byScope = cached(known, system, () => new Map());
    return cached(byScope, `${located} ${cuts}`, () => new Branches(system, { located, cuts }));
  }

  private constructor(written: System, { located, cuts }: Scope) {
    const { system, conditions } = cuts
      ? withCuts(written, located !== 'outputs')
      : { system: written, conditions: [] };
    const inOutputs = new Set(postOrder(located === 'all' ? [] : system.outputs));
    this.isLocated = (node) =>
      located === 'all' || inOutputs.has(node) || (located === 'timed' && !(usesOf(node) & USES.variable));
    this.onCuts = new Set(conditions);
    this.system = system;
    this.nodes = postOrder(rootsOf(system));
    // A constant `abs(p)` is left to be evaluated, but a constant condition may still choose between series.
    const varying = new Set<Expression>();
    for (const node of this.nodes)
      if (node.op === 'variable' || node.op === 'time' || node.op === 'if' || node.args.some((arg) => varying.has(arg)))
        varying.add(node);
    this.switches = this.nodes.filter(
      (node) => SWITCHING.has(node.op) && this.isLocated(node) && (varying.has(node) || !/^[a-z]/.test(node.op)),
    );
    this.index = new Map(this.switches.map((node, k) => [node, k]));
  }

  /** `signs[k]` is -1, 0 or 1 for switch `k`. */
  branch(signs: readonly number[]): Branch {
    if (this.switches.length === 0) return { system: this.system, active: [] };
    const truths = this.truths(signs);
    const active = this.active(truths);
    const key = active.map((k) => `${k}:${signs[k]}`).join();
    let branch = this.kept.get(key);
    if (!branch) {
      if (this.kept.size >= KEPT) this.kept.clear();
      this.kept.set(key, (branch = { system: this.smooth(signs, truths, active), active }));
    }
    return branch;
  }

  private truths(signs: readonly number[]): Map<Expression, boolean> {
    const truths = new Map<Expression, boolean>();
    for (const node of this.nodes.filter(this.isLocated)) {
      const sign = signs[this.index.get(node) as number];
      const holds = (arg: Expression): boolean => truths.get(arg) === true;
      if (node.op === '<') truths.set(node, sign < 0);
      else if (node.op === '<=') truths.set(node, sign <= 0);
      else if (node.op === '==') truths.set(node, sign === 0);
      else if (node.op === 'and') truths.set(node, node.args.every(holds));
      else if (node.op === 'or') truths.set(node, node.args.some(holds));
      else if (node.op === 'not') truths.set(node, !holds(node.args[0]));
    }
    return truths;
  }

  /** What an `if` does not choose and what `and` and `or` need not look at may have no value, so it is not watched. */
  private active(truths: ReadonlyMap<Expression, boolean>): number[] {
    const reached = new Set(rootsOf(this.system));
    for (const node of this.nodes.toReversed()) {
      if (!reached.has(node)) continue;
      let { args } = node;
      if (node.op === 'if' && truths.has(args[0])) args = [args[0], args[truths.get(args[0]) ? 1 : 2]];
      if (truths.has(node) && (node.op === 'and' || node.op === 'or'))
        args = args.slice(0, args.findIndex((arg) => truths.get(arg) === (node.op === 'or')) + 1 || args.length);
      for (const arg of args) reached.add(arg);
    }
    return this.switches.flatMap((node, k) => (reached.has(node) ? [k] : []));
  }

  private smooth(
    signs: readonly number[],
    truths: ReadonlyMap<Expression, boolean>,
    active: readonly number[],
  ): System {
    const functions: Expression[] = [];
    const roots = fold<Expression>(rootsOf(this.system), (node, args) => {
      const [a, b, c] = args;
      if (node.op === 'if' && truths.has(node.args[0])) return truths.get(node.args[0]) ? b : c;
      const k = this.index.get(node);
      if (k === undefined) return args.every((arg, i) => arg === node.args[i]) ? node : { ...node, args };
      functions[k] = b ? apply('add', [a, apply('neg', [b])], node.place) : a;
      if (node.op === 'abs') return signs[k] < 0 ? apply('neg', [a], node.place) : a;
      if (node.op === 'sign') return number(Q.ratio(signs[k]), node.place);
      if (node.op === 'min') return signs[k] < 0 ? a : b;
      if (node.op === 'max') return signs[k] < 0 ? b : a;
      return { ...node, args: [number(Q.ratio(signs[k])), ZERO] };
    });
    const system = withRoots(this.system, roots);
    return { ...system, outputs: [...system.outputs, ...active.map((k) => functions[k])] };
  }
}
