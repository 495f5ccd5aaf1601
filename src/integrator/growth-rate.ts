import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { eigen } from '../arithmetic/eigen.js';
import { float64 } from '../arithmetic/float64.js';
import { hasDenseJacobian, jacobian } from '../model/differentiate.js';
import { variable, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { cached } from '../support/cached.js';
import { ifDefined } from '../support/errors.js';
import { realPartIn } from './arithmetics.js';
import type { Constants } from './constants.js';
import { Field } from './field.js';

interface Linearised {
  readonly entries: readonly Expression[];
  /** For each row of the Jacobian, the place among the entries of each column that it has. */
  readonly rows: readonly ReadonlyMap<number, number>[];
}

/** The eigenvalues of a larger block would cost more than the steps between two looks at it. */
const MOST_EIGENVALUES = 8;

const linearised = new WeakMap<Model, Linearised>();

function linearise(model: Model): Linearised {
  const entries: Expression[] = [];
  const leaves = model.variables.map((name) => variable(name));
  const rows = hasDenseJacobian(model.rates) ? [] : jacobian(model.rates, leaves);
  return { entries, rows: rows.map((row) => new Map([...row].map(([j, entry]) => [j, entries.push(entry) - 1]))) };
}

/** How fast some of a model's variables grow by themselves while they are small. */
export class GrowthRate<T> {
  private readonly rows: Linearised['rows'];
  private readonly field: Field<T>;

  constructor(
    model: Model,
    private readonly A: Arithmetic<T>,
  ) {
    const { entries, rows } = cached(linearised, model, () => linearise(model));
    this.rows = rows;
    this.field = new Field(entries, model.variables, A);
  }

  /** The largest real part of an eigenvalue, in the Jacobian's block for the chosen variables; 0 if there is none. */
  at(constants: Constants<T>, time: T, state: readonly T[], chosen: readonly boolean[], direction: number): number {
    const { rows, field } = this;
    const realPart = realPartIn(this.A);
    const entries: T[] = [];
    field.setConstants(constants);
    if (!realPart || !field.evaluateEach(time, state, entries)) return 0;
    const values = entries.map((entry) => direction * realPart(entry));
    const block = rows.flatMap((_, i) => (chosen[i] ? [i] : []));
    const rate = this.abscissa(block, values) ?? this.uniformGrowth(block, values);
    return Number.isFinite(rate) ? rate : 0;
  }

  private abscissa(block: readonly number[], values: readonly number[]): number | undefined {
    if (block.length < 2 || block.length > MOST_EIGENVALUES) return undefined;
    const matrix = block.map((i) => block.map((j) => values[this.rows[i].get(j) ?? -1] ?? 0));
    if (!matrix.flat().every(Number.isFinite)) return undefined;
    return ifDefined(() => Math.max(...eigen(float64, matrix).values.map(({ re }) => re)));
  }

  /**
   * The estimate for a large block. For each group that acts on itself it is the Rayleigh quotient of a uniform vector, once
   * each pair of entries is scaled to one size. So units do not matter, and neither rotation nor diffusion passes for growth.
   */
  private uniformGrowth(block: readonly number[], values: readonly number[]): number {
    const { rows } = this;
    const [chosen, open] = [new Set(block), new Set(block)];
    let fastest = -Infinity;
    for (const first of open) {
      const group = new Set([first]);
      let total = 0;
      for (const i of group) {
        open.delete(i);
        for (const [j, place] of rows[i]) {
          const mirror = chosen.has(j) ? rows[j].get(i) : undefined;
          if (mirror === undefined) continue;
          group.add(j);
          const product = values[place] * values[mirror];
          if (product > 0) total += Math.sign(values[place]) * Math.sqrt(product);
        }
      }
      if (Number.isFinite(total)) fastest = Math.max(fastest, total / group.size);
    }
    return fastest;
  }
}
