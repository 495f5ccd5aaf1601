/**
 * Evaluates an expression graph in doubles, quickly at any size and with no generated code.
 * Operations are sorted by depth and kind, so a grid's thousands of like operations run as a few tight loops.
 * An operation with no result gives NaN, which spreads everywhere but out of a branch that is not taken.
 */
import type { FunctionName } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { erf } from '../arithmetic/float64.js';
import { fold, type Expression, type Operator } from '../model/expression.js';
import { ModelError } from '../support/errors.js';

type Kind = Exclude<Operator, 'pi' | 'time'> | 'sub';

/** Whole powers up to this become products. */
const MOST_EXPANDED_POWER = 8n;

/** `values[first + i]` is the operation on the values at `a[i]`, `b[i]` and `c[i]`. */
interface Loop {
  readonly kind: Kind;
  readonly first: number;
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly c: Int32Array;
}

interface Operation {
  readonly id: number;
  readonly kind?: Kind;
  readonly args: readonly Operation[];
  readonly depth: number;
  readonly varies: boolean;
  slot: number;
}

function unary(name: FunctionName): (x: number) => number {
  if (name === 'erf') return erf;
  const call = Math[name];
  const hasPoles = name === 'log' || name === 'log1p' || name === 'atanh';
  return hasPoles ? (x) => call(x) + 0 * call(x) : call;
}

// prettier-ignore
function run({ kind, first, a, b, c }: Loop, v: Float64Array): void {
  const n = a.length;
  switch (kind) {
    case 'add': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] + v[b[i]]; return;
    case 'sub': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] - v[b[i]]; return;
    case 'mul': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] * v[b[i]]; return;
    case 'div': for (let i = 0; i < n; i++) v[first + i] = v[b[i]] === 0 ? NaN : v[a[i]] / v[b[i]]; return;
    case 'neg': for (let i = 0; i < n; i++) v[first + i] = -v[a[i]]; return;
    case 'abs': for (let i = 0; i < n; i++) v[first + i] = Math.abs(v[a[i]]); return;
    case 'sqrt': for (let i = 0; i < n; i++) v[first + i] = Math.sqrt(v[a[i]]); return;
    case 'sign': for (let i = 0; i < n; i++) v[first + i] = Math.sign(v[a[i]]); return;
    case 'min': for (let i = 0; i < n; i++) v[first + i] = Math.min(v[a[i]], v[b[i]]); return;
    case 'max': for (let i = 0; i < n; i++) v[first + i] = Math.max(v[a[i]], v[b[i]]); return;
    case 'if': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] === 1 ? v[b[i]] : v[a[i]] === 0 ? v[c[i]] : NaN; return;
    case '<': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] < v[b[i]] ? 1 : v[a[i]] >= v[b[i]] ? 0 : NaN; return;
    case '<=': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] <= v[b[i]] ? 1 : v[a[i]] > v[b[i]] ? 0 : NaN; return;
    case '==': for (let i = 0; i < n; i++) v[first + i] = 1 - Math.abs(Math.sign(v[a[i]] - v[b[i]])); return;
    case 'and': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] === 1 ? v[b[i]] : v[a[i]]; return;
    case 'or': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] === 0 ? v[b[i]] : v[a[i]]; return;
    case 'not': for (let i = 0; i < n; i++) v[first + i] = 1 - v[a[i]]; return;
    case 'pow': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] === 0 && v[b[i]] < 0 ? NaN : v[a[i]] ** v[b[i]]; return;
    case 'atan2': for (let i = 0; i < n; i++) v[first + i] = v[a[i]] === 0 && v[b[i]] === 0 ? NaN : Math.atan2(v[a[i]] + 0, v[b[i]]); return;
    default: {
      const call = unary(kind);
      for (let i = 0; i < n; i++) v[first + i] = call(v[a[i]]);
    }
  }
}

interface Program {
  /** The state, then the time, then everything else. The numbers are in place. */
  readonly values: Float64Array;
  readonly results: Int32Array;
  readonly params: ReadonlyMap<string, Operation>;
  readonly constantLoops: readonly Loop[];
  readonly loops: readonly Loop[];
}

function compile(roots: readonly Expression[], variables: readonly string[]): Program {
  const params = new Map<string, Operation>();
  const [constantLoops, loops]: Loop[][] = [[], []];
  const operations: Operation[] = [];
  const known = new Map<string | number, Operation>();
  let slots = 0;
  const intern = (key: string | number, make: (id: number) => Operation): Operation => {
    if (!known.has(key)) known.set(key, make(known.size));
    return known.get(key)!;
  };
  const leaf = (key: string | number, varies: boolean): Operation =>
    intern(key, (id) => ({ id, args: [], depth: 0, varies, slot: slots++ }));
  const apply = (kind: Kind, ...args: Operation[]): Operation =>
    intern(`${kind} ${args.map(({ id }) => id)}`, (id) => {
      const depth = 1 + Math.max(...args.map((arg) => arg.depth));
      operations.push({ id, kind, args, depth, varies: args.some((arg) => arg.varies), slot: -1 });
      return operations.at(-1)!;
    });
  const power = (base: Operation, n: bigint): Operation => {
    if (n === 1n) return base;
    const half = power(base, n / 2n);
    return n % 2n === 0n ? apply('mul', half, half) : apply('mul', apply('mul', half, half), base);
  };
  const sum = (x: Operation, y: Operation): Operation =>
    y.kind === 'neg' ? apply('sub', x, y.args[0]) : apply('add', x, y);

  for (const name of variables) leaf(`variable ${name}`, true);
  const time = leaf('time', true);
  const results = fold<Operation>(roots, (node, args) => {
    if (node.op === 'number') return leaf(Q.toDouble(node.value), false);
    if (node.op === 'pi') return leaf(Math.PI, false);
    if (node.op === 'time') return time;
    if (node.op === 'variable' && known.has(`variable ${node.name}`)) return leaf(`variable ${node.name}`, true);
    if (node.op === 'variable' || node.op === 'at' || node.op === 'at-event')
      throw new ModelError('not-supported', `"${node.name}" is not given by the present state alone.`, node.place);
    if (node.op === 'param') return params.set(node.name, leaf(`param ${node.name}`, false)).get(node.name)!;
    if (node.op === 'add') return args.length === 0 ? leaf(0, false) : args.reduce(sum);
    const exponent = node.args[1];
    if (node.op === 'pow' && exponent.op === 'number' && Q.isInteger(exponent.value)) {
      const n = Q.floor(exponent.value);
      if (n >= 1n && n <= MOST_EXPANDED_POWER) return power(args[0], n);
    }
    if (node.op === 'and' || node.op === 'or' || node.op === 'mul')
      return args.reduce((x, y) => apply(node.op as Kind, x, y));
    return apply(node.op as Kind, ...args);
  });

  // A negation that a subtraction took over is dead.
  const live = new Set(results);
  for (const operation of operations.toReversed())
    if (live.has(operation)) for (const arg of operation.args) live.add(arg);
  const groups = new Map<string, Operation[]>();
  for (const operation of operations.filter((each) => live.has(each)).sort((x, y) => x.depth - y.depth)) {
    const key = `${operation.depth} ${operation.kind} ${operation.varies}`;
    if (!groups.get(key)?.push(operation)) groups.set(key, [operation]);
  }
  const none = new Int32Array(0);
  for (const group of groups.values()) {
    const [a, b, c] = [0, 1, 2].map((k) =>
      k < group[0].args.length ? Int32Array.from(group, ({ args }) => args[k].slot) : none,
    );
    (group[0].varies ? loops : constantLoops).push({ kind: group[0].kind!, first: slots, a, b, c });
    for (const operation of group) operation.slot = slots++;
  }

  const values = new Float64Array(slots);
  for (const [key, { slot }] of known) if (typeof key === 'number') values[slot] = key;
  return { values, results: Int32Array.from(results, ({ slot }) => slot), params, constantLoops, loops };
}

const programs = new WeakMap<readonly Expression[], Program>();

export class DoubleField {
  private readonly program: Program;
  private readonly values: Float64Array;
  private readonly size: number;

  /** A list of roots is compiled once, so it must always come with the same variables. */
  constructor(roots: readonly Expression[], variables: readonly string[]) {
    this.program = programs.get(roots) ?? compile(roots, variables);
    programs.set(roots, this.program);
    this.values = this.program.values.slice();
    this.size = variables.length;
  }

  setParams(params: ReadonlyMap<string, number>): void {
    for (const [name, { slot }] of this.program.params) this.values[slot] = params.get(name)!;
    for (const loop of this.program.constantLoops) run(loop, this.values);
  }

  /** Writes the value of each root to `out`, and tells whether all are finite. */
  evaluate(time: number, state: ArrayLike<number>, out: { [index: number]: number }): boolean {
    const { values, size } = this;
    const { results, loops } = this.program;
    for (let i = 0; i < size; i++) values[i] = state[i];
    values[size] = time;
    for (let i = 0; i < loops.length; i++) run(loops[i], values);
    let probe = 0;
    for (let i = 0; i < results.length; i++) probe += 0 * (out[i] = values[results[i]]);
    return probe === 0;
  }
}
