/** The model's invariants along the table's own rows. */
import type { BigFloat } from '../../arithmetic/big-float.js';
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import { roundDecimal, scaledToExact } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import { constantsOf } from '../../integrator/problem.js';
import { readGivens } from '../../integrator/givens.js';
import { evaluator } from '../../model/evaluate.js';
import { postOrder, type Expression } from '../../model/expression.js';
import { findUse, USES } from '../../model/graph.js';
import { ArithmeticError } from '../../support/errors.js';
import type { Note } from '../../support/notes.js';
import { quotedList } from '../../table/table.js';
import type { TrajectoryRow } from '../../table/trajectory.js';
import { Largest, type Deviation } from './deviation.js';
import { BITS_PER_DIGIT, GUARD_DIGITS } from './precision.js';
import { GAP_DIGITS, largest, log2Of, type Reading } from './reference.js';
import { changesParams, type Subject } from './subject.js';

type OfState = (values: readonly Q.Exact[], time: Q.Exact) => BigFloat;

/** An evaluation may err by this many bits more than one rounding moves it. */
const NOISE_BITS = 7;

export interface Watched {
  readonly name: string;
  /** Zero if it cannot be told from zero. */
  readonly initial: Q.Exact;
  readonly drift: Largest;
}

export class InvariantDrift {
  readonly watched: Watched[] = [];
  readonly notes: Note[] = [];
  /** The invariants that have had no value at some row. */
  private readonly faulty = new Set<string>();
  private readonly measures: ((row: TrajectoryRow, time: Q.Exact) => Deviation | undefined)[] = [];

  /** `start` is the true state at the start. */
  constructor(
    private readonly subject: Subject,
    start: Reading,
  ) {
    const { model, trajectory, places, startTime } = subject;
    const digits = subject.digits + GUARD_DIGITS;
    const A = bigfloat(digits);
    for (const { name, expression } of model.invariants) {
      const used = new Set(postOrder([expression]).flatMap((node) => (node.op === 'variable' ? [node.name] : [])));
      const missing = [...used].filter((variable) => !trajectory.variables.includes(variable));
      const obstacle =
        (missing.length > 0 && `the table lacks ${quotedList(missing)}`) ||
        (findUse(expression, USES.at) && 'it has a delay') ||
        (changesParams(model) && findUse(expression, USES.param) && 'events change parameters');
      if (obstacle) {
        this.notes.push({
          code: 'invariant-left-out',
          message: `the invariant ${name} is left out, since ${obstacle}.`,
        });
        continue;
      }
      const columns = [...used].map((variable) => trajectory.variables.indexOf(variable));
      const [coarse, fine] = [digits, digits + GAP_DIGITS].map((each) => this.functionOf(expression, [...used], each));
      const values = columns.map((column) => start.values[places[column]]);
      const first = fine(values, startTime);
      // Its terms may cancel, so its noise is found by rounding, and by moving each variable by a rounding.
      const nudge = Q.add(Q.ONE, Q.dyadic(1n, -A.bits));
      const others = [
        coarse(values, startTime),
        A.mul(first, A.fromExact(Q.mul(nudge, nudge))),
        ...values.map((value, i) => fine(values.with(i, Q.mul(value, nudge)), startTime)),
      ];
      const noise = largest(others.map((other) => log2Of(A.sub(other, first)))) + NOISE_BITS;
      const trusted = Math.min(subject.digits, Math.floor((log2Of(first) - noise) / BITS_PER_DIGIT));
      const isZero = !(trusted >= 2);
      const initial = isZero ? Q.ZERO : scaledToExact(roundDecimal(A.toExact(first), trusted));
      this.watched.push({ name, initial, drift: new Largest() });
      this.measures.push((row, time) => {
        const entries = columns.map((column) => row.values[column]);
        if (entries.includes(undefined)) return undefined;
        const change = A.abs(A.sub(coarse(entries as Q.Exact[], time), first));
        const size = isZero ? change : A.div(change, A.abs(first));
        return { size: A.toExact(size), log2Size: log2Of(size), log2Radius: noise - (isZero ? 0 : log2Of(first)) };
      });
    }
  }

  add(row: TrajectoryRow): void {
    this.watched.forEach(({ name, drift }, i) => {
      try {
        const deviation = row.t && this.measures[i](row, row.t);
        if (deviation) drift.offer(deviation, row);
      } catch (error) {
        if (!(error instanceof ArithmeticError)) throw error;
        if (this.faulty.has(name)) return;
        this.faulty.add(name);
        const message = `the invariant ${name} has no value at some rows, first at row ${row.row}.`;
        this.notes.push({ code: 'invariant-undefined', message });
      }
    });
  }

  private functionOf(expression: Expression, variables: readonly string[], digits: number): OfState {
    const A = bigfloat(digits);
    const constants = constantsOf(readGivens<BigFloat>(this.subject.model, this.subject.start), A);
    const params = [...constants.paramValues().values()];
    const evaluate = evaluator([expression], A, { variables, params: constants.names });
    return (values, time) =>
      evaluate(
        values.map((value) => A.fromExact(value)),
        params,
        A.fromExact(time),
      )[0];
  }
}
