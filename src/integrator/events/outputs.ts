import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Recurrences } from '../../jet/recurrences.js';
import { divisorOf, type Slot, type Tape } from '../../jet/tape.js';
import { ZERO } from '../../model/algebra.js';
import { postOrder } from '../../model/expression.js';
import { USES, usesOf } from '../../model/graph.js';
import { cached } from '../../support/cached.js';
import type { Constants } from '../constants.js';
import { roundingNoise } from '../control/noise.js';
import { Pulses } from '../pulses/pulses.js';
import { recurrencesOf, type System } from '../system.js';

interface Alone {
  readonly system: System;
  readonly byConstants: WeakMap<object, Outputs<unknown>>;
}

const alone = new WeakMap<System, Map<number, Alone>>();

/** Whether each slot is a linear function of the time and the state. */
function linearSlots({ states, operations }: Tape): boolean[] {
  const linear = Array<boolean>(states).fill(true);
  for (const operation of operations)
    linear.push(
      operation.kind === 'linear' ? operation.terms.every(({ slot }) => linear[slot]) : operation.kind === 'time',
    );
  return linear;
}

/** The outputs of a smooth system, on a tape of their own. Where an operation has no result, its error is thrown. */
export class Outputs<T> {
  readonly slots: readonly Slot[];
  /** For each output, whether it is linear, so that its polynomial over a step is as good as the state's. */
  readonly linear: readonly boolean[];
  readonly readsState: readonly boolean[];
  readonly readsTime: readonly boolean[];
  /** The variables that are read. Others may have any value. */
  readonly used: readonly number[];
  /** Slots that have a zero or a pole wherever an output is singular. */
  readonly divisors: readonly Slot[];
  /** All that the outputs can make, and those of high powers, of which no series shows anything. */
  readonly pulses: Pulses<T> | undefined;
  readonly powerPulses: Pulses<T> | undefined;
  private readonly A: Arithmetic<T>;
  private readonly recurrences: Recurrences<T>;

  /** Only the first `count` are taken, since later ones may have no value. */
  static of<T>(system: System, constants: Constants<T>, count = system.outputs.length): Outputs<T> {
    const { variables, outputs } = system;
    const byCount = cached(alone, system, () => new Map());
    const own = cached(byCount, count, () => ({
      system: { variables, rates: variables.map(() => ZERO), outputs: outputs.slice(0, count), values: [] },
      byConstants: new WeakMap(),
    }));
    return cached(own.byConstants, constants, () => new Outputs<unknown>(own.system, constants)) as Outputs<T>;
  }

  private constructor(system: System, constants: Constants<T>) {
    this.recurrences = recurrencesOf(system, constants);
    const { tape } = this.recurrences;
    const linear = linearSlots(tape);
    const names = new Set(postOrder(system.outputs).flatMap((node) => (node.op === 'variable' ? [node.name] : [])));
    this.A = constants.arithmetic;
    this.slots = tape.outputs;
    this.linear = tape.outputs.map((slot) => linear[slot]);
    this.readsState = system.outputs.map((output) => (usesOf(output) & USES.variable) !== 0);
    this.readsTime = system.outputs.map((output) => (usesOf(output) & USES.time) !== 0);
    this.used = system.variables.flatMap((name, i) => (names.has(name) ? [i] : []));
    this.divisors = tape.operations.flatMap((operation) =>
      operation.kind === 'chain' && operation.name === 'tan' ? operation.companions : (divisorOf(operation) ?? []),
    );
    this.pulses = Pulses.of(system.outputs, system.variables, constants);
    this.powerPulses = Pulses.of(system.outputs, system.variables, constants, true);
  }

  /** The value of every slot at a point. */
  slotsAt(state: readonly T[], time: T): T[] {
    return this.recurrences.values(state, () => time);
  }

  /** log2 of each slot's rounding error. `scales` are the sizes at which the variables were rounded, if above their own. */
  noise(slots: readonly T[], scales?: ArrayLike<number>): Float64Array {
    const { tape, scalars } = this.recurrences;
    return roundingNoise(tape, this.A, scalars, (slot) => slots[slot], scales);
  }

  /** The series of each output, and of each divisor, along polynomials in `(t - time) / unit`. */
  compose(state: readonly (readonly T[])[], time: T, unit: T, order: number): Record<'outputs' | 'divisors', T[][]> {
    const { A, recurrences } = this;
    const start = state.map(([value]) => value);
    recurrences.start(this.slotsAt(start, time), unit);
    for (let n = 1; n <= order; n++) {
      for (const i of this.used) recurrences.series[i][n] = state[i][n] ?? A.zero;
      recurrences.operate(n);
    }
    const seriesOf = (slot: Slot): T[] => recurrences.series[slot];
    return { outputs: this.slots.map(seriesOf), divisors: this.divisors.map(seriesOf) };
  }
}
