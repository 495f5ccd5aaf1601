import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { jacobian } from '../model/differentiate.js';
import { variable, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { cached } from '../support/cached.js';
import { realPartIn } from './arithmetics.js';
import type { Constants } from './constants.js';
import { Field } from './field.js';
import { isDense } from './implicit/shifted-systems.js';

interface Linearised {
  readonly entries: readonly Expression[];
  /** For each row of the Jacobian, the place among the entries of each column that it has. */
  readonly rows: readonly ReadonlyMap<number, number>[];
}

const linearised = new WeakMap<Model, Linearised>();

function linearise(model: Model): Linearised {
  const entries: Expression[] = [];
  const leaves = model.variables.map((name) => variable(name));
  const rows = isDense(model) ? [] : jacobian(model.rates, leaves);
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

  /**
   * An estimate of the largest real part of an eigenvalue, in the Jacobian's block for the chosen variables; 0 if there
   * is none. For each group that acts on itself it is the Rayleigh quotient of a uniform vector, once each pair of entries
   * is scaled to one size. So units do not matter, and neither rotation nor diffusion passes for growth.
   */
  at(constants: Constants<T>, time: T, state: readonly T[], chosen: readonly boolean[], direction: number): number {
    const { rows, field } = this;
    const realPart = realPartIn(this.A);
    const entries: T[] = [];
    field.setConstants(constants);
    if (!realPart || !field.evaluateEach(time, state, entries)) return 0;
    const values = entries.map(realPart);
    const open = new Set(rows.flatMap((_, i) => (chosen[i] ? [i] : [])));
    let fastest = -Infinity;
    for (const first of open) {
      const group = new Set([first]);
      let total = 0;
      for (const i of group) {
        open.delete(i);
        for (const [j, place] of rows[i]) {
          const mirror = chosen[j] ? rows[j].get(i) : undefined;
          if (mirror === undefined) continue;
          group.add(j);
          const product = values[place] * values[mirror];
          if (product > 0) total += Math.sign(values[place]) * Math.sqrt(product);
        }
      }
      if (Number.isFinite(total)) fastest = Math.max(fastest, (direction * total) / group.size);
    }
    return fastest > -Infinity ? fastest : 0;
  }
}
