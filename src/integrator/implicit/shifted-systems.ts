import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { hasDenseJacobian, jacobian } from '../../model/differentiate.js';
import { variable, type Expression } from '../../model/expression.js';
import { Field, type Vector } from '../field.js';
import type { System } from '../system.js';
import { withAuxiliaries } from './auxiliary.js';
import { blocksOf, type Blocks } from './blocks.js';
import { patternOf, tooDense, type Pattern } from './pattern.js';

/** A pivot must keep this many bits after cancellation. */
const PIVOT_BITS = 8;

const structures = new WeakMap<System, { entries: Expression[]; pattern: Pattern }>();

function structureOf(system: System): { entries: Expression[]; pattern: Pattern } {
  let structure = structures.get(system);
  if (!structure) {
    const extended = withAuxiliaries(system);
    if (hasDenseJacobian(extended.rates)) throw tooDense(extended.variables.length);
    const rows = jacobian(
      extended.rates,
      extended.variables.map((name) => variable(name)),
    );
    const pattern = patternOf(rows.map((row) => [...row.keys()]));
    const entries = extended.restore(rows.flatMap((row) => [...row.values()]));
    structures.set(system, (structure = { entries, pattern }));
  }
  return structure;
}

/**
 * The sparse systems `shift - h J` of all shifts, side by side, with the exact Jacobian `J`.
 * Pivots stay on the diagonal, where a complex shift keeps them from zero. The factors only steer Newton's iteration,
 * so a poor pivot costs a shorter step and no accuracy.
 */
export class ShiftedSystems<T> {
  readonly jacobian: Field<T>;

  private readonly blocks: Blocks<T>;
  private readonly pattern: Pattern;
  private readonly entries: Vector<T>;
  /** L and U, with the reciprocals of the pivots. */
  private readonly factors: Vector<T>;
  private readonly place: Int32Array;
  /** The number of variables. The unknowns after them are auxiliary, and have `h` in place of a shift. */
  private readonly size: number;
  private readonly sides: Vector<T>;

  constructor(
    system: System,
    private readonly A: Arithmetic<T>,
    private readonly shifts: readonly T[],
  ) {
    const { entries, pattern } = structureOf(system);
    this.jacobian = new Field(entries, system.variables, A);
    this.pattern = pattern;
    this.blocks = blocksOf(A);
    this.entries = this.blocks.zeros(entries.length);
    this.factors = this.blocks.zeros(pattern.columns.length * shifts.length);
    this.place = new Int32Array(pattern.order.length);
    this.size = system.variables.length;
    this.sides = this.blocks.zeros(pattern.order.length * shifts.length);
  }

  /** Tells whether the Jacobian has a value at this point, and the step is short enough for the shifts to show beside it. */
  factorise(time: T, state: Vector<T>, step: T): boolean {
    const { A, blocks, entries, factors, shifts, place } = this;
    const { order, starts, columns, diagonals, places } = this.pattern;
    const width = shifts.length;
    if (!this.jacobian.evaluate(time, state, entries)) return false;
    (factors as T[]).fill(A.zero);
    for (let e = 0; e < places.length; e++) {
      const entry = A.neg(A.mul(step, entries[e]));
      for (let k = 0; k < width; k += 2) factors[places[e] * width + k] = entry;
    }
    for (let i = 0; i < diagonals.length; i++) {
      const pivot = diagonals[i] * width;
      for (let k = 0; k < width; k++)
        factors[pivot + k] = A.add(factors[pivot + k], order[i] < this.size ? shifts[k] : k % 2 ? A.zero : step);
      const least = blocks.log2Max(factors, pivot, width) - A.bits + PIVOT_BITS;
      for (let e = starts[i]; e < starts[i + 1]; e++) place[columns[e]] = e * width;
      for (let e = starts[i]; e < diagonals[i]; e++) {
        const above = columns[e];
        blocks.multiply(factors, e * width, factors, diagonals[above] * width, width);
        for (let f = diagonals[above] + 1; f < starts[above + 1]; f++)
          blocks.subtract(factors, place[columns[f]], factors, e * width, factors, f * width, width);
      }
      if (blocks.log2Max(factors, pivot, width) < least) return false;
      blocks.invert(factors, pivot, width);
    }
    return true;
  }

  /** Replaces the right-hand sides, a block for each variable, by the solutions. */
  solve(x: Vector<T>): void {
    const { A, sides } = this;
    if (sides.length === x.length) return this.substitute(x);
    for (let k = 0; k < sides.length; k++) sides[k] = k < x.length ? x[k] : A.zero;
    this.substitute(sides);
    for (let k = 0; k < x.length; k++) x[k] = sides[k];
  }

  private substitute(x: Vector<T>): void {
    const { blocks, factors } = this;
    const { order, starts, columns, diagonals } = this.pattern;
    const width = this.shifts.length;
    for (let i = 0; i < order.length; i++)
      for (let e = starts[i]; e < diagonals[i]; e++)
        blocks.subtract(x, order[i] * width, factors, e * width, x, order[columns[e]] * width, width);
    for (let i = order.length - 1; i >= 0; i--) {
      for (let e = diagonals[i] + 1; e < starts[i + 1]; e++)
        blocks.subtract(x, order[i] * width, factors, e * width, x, order[columns[e]] * width, width);
      blocks.multiply(x, order[i] * width, factors, diagonals[i] * width, width);
    }
  }
}
