/** One reading of the table against a reference of one precision. */
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import { roundDecimal, scaledToExact } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import { readGivens } from '../../integrator/givens.js';
import type { Note } from '../../support/notes.js';
import { byName } from '../../support/records.js';
import type { TrajectoryRow } from '../../table/trajectory.js';
import { shown, type Largest } from './deviation.js';
import { InvariantDrift } from './invariants.js';
import { Judge, type Bound, type Judged } from './judge.js';
import { LocalErrors, obstacleToRestart } from './local.js';
import type { Precision } from './precision.js';
import { ProvedReference } from './proved-reference.js';
import { EstimatedReference, GAP_DIGITS, type Reference } from './reference.js';
import type { CheckOptions, CheckReport } from './report.js';
import type { Subject } from './subject.js';
import { Tally } from './tally.js';

/** Rows are sorted by time in batches of about this many digits, so that any order of them costs little. */
const BATCH_DIGITS = 500_000;

const MIDDLE_OF_RANGE: Note = { code: 'middle-of-range', message: 'the errors are from the middle of the ranges.' };
const WHOLE_RANGE: Note = { code: 'whole-range', message: 'the errors are from every point of the ranges.' };
const NO_BOUND: Note = {
  code: 'no-bound',
  message:
    'with no bound every finite entry passes, so passing proves nothing. Only the upper bounds of the errors are proved. ' +
    'Give a bound by --within or the option within.',
};

function* batchesOf({ trajectory, names, digits }: Subject): Generator<TrajectoryRow[]> {
  const size = Math.max(100, BATCH_DIGITS / digits / names.length);
  let batch: TrajectoryRow[] = [];
  for (const row of trajectory.rows) {
    if (batch.push(row) < size) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

export class Pass<T> {
  private readonly reference: Reference;
  private readonly judge: Judge;
  private readonly tally: Tally<T>;
  private readonly local: LocalErrors | undefined;
  private readonly notes: Note[];
  private invariants: InvariantDrift | undefined;
  private part = 0;

  constructor(
    private readonly subject: Subject,
    private readonly options: CheckOptions<T>,
    private readonly arithmetic: RealArithmetic<T>,
    private readonly bound: Bound | undefined,
    private readonly precision: Precision,
  ) {
    const { prove = false, local = true } = options;
    const { initial, params } = readGivens(subject.model, subject.start);
    const hasRanges = [...initial.values(), ...params.values()].some(({ range }) => range);
    this.notes = [...subject.notes];
    if (hasRanges) this.notes.push(prove ? WHOLE_RANGE : MIDDLE_OF_RANGE);
    if (prove && !bound) this.notes.push(NO_BOUND);
    this.reference = prove
      ? new ProvedReference(subject, options, precision)
      : new EstimatedReference(subject, options, precision, (time) => this.tell(precision.partAt(time), subject.rows));
    this.judge = new Judge(subject, bound, precision, prove && hasRanges);
    this.tally = new Tally(subject, arithmetic, prove);
    const obstacle = local && obstacleToRestart(subject);
    if (obstacle)
      this.notes.push({ code: 'no-local-errors', message: `there are no local errors, since ${obstacle}.` });
    else if (local) this.local = new LocalErrors(subject, options, precision.digits);
  }

  /** Throws `Raise` if the reference turns out too coarse. */
  run(): CheckReport<T> {
    const { subject, reference, local, tally } = this;
    try {
      const [start] = reference.read([subject.startTime]);
      if (typeof start === 'object') this.invariants = new InvariantDrift(subject, start);
      for (const batch of batchesOf(subject)) {
        const judged = this.judgeAll(batch);
        for (const row of batch) {
          tally.add(row, judged.get(row), local?.add(row, reference.steps));
          this.invariants?.add(row);
          this.tell(row.row / subject.rows);
        }
      }
    } finally {
      this.notes.push(...reference.finish(), ...(local?.finish() ?? []), ...(this.invariants?.notes ?? []));
    }
    return this.report();
  }

  private tell(part: number, rows = 0): void {
    // The time says how far the pass is only while it is in its one batch.
    if (rows * this.subject.digits * this.subject.names.length < BATCH_DIGITS) this.part = Math.max(this.part, part);
    this.options.onProgress?.({ digits: this.digits, part: this.part });
  }

  private get digits(): number {
    return this.precision.digits + (this.options.prove ? 0 : GAP_DIGITS);
  }

  private judgeAll(batch: readonly TrajectoryRow[]): Map<TrajectoryRow, Judged | string> {
    const judged = new Map<TrajectoryRow, Judged | string>();
    const timed = batch.flatMap((row) => (row.t ? [{ row, t: row.t }] : []));
    for (const side of [1, -1]) {
      const rows = timed
        .filter(({ t }) => (Q.compare(t, this.subject.startTime) || 1) === side)
        .sort((a, b) => side * Q.compare(a.t, b.t));
      if (rows.length === 0) continue;
      let k = 0;
      for (const reading of this.reference.read(rows.map(({ t }) => t))) {
        const { row, t } = rows[k++];
        judged.set(row, typeof reading === 'string' ? reading : this.judge.judge(row, t, reading));
      }
    }
    return judged;
  }

  private report(): CheckReport<T> {
    const { subject, tally, local, judge, precision, notes, arithmetic: A } = this;
    const { counts, first } = tally;
    const verdict = counts.failed > 0 ? 'failed' : counts.undecided > 0 ? 'undecided' : 'passed';
    const most = (all: readonly Largest[]): T =>
      tally.error(
        all
          .map(({ found }) => (found ? shown(found.deviation) : Q.ZERO))
          .reduce((a, b) => (Q.compare(a, b) < 0 ? b : a)),
      );
    const errors = subject.places.map((_, i) => {
      const kinds = { absolute: tally.absolute[i], relative: tally.relative[i], local: local?.largest[i] };
      return Object.fromEntries(
        Object.entries(kinds).flatMap(([kind, one]) => (one?.found ? [[kind, tally.largestOf(one)]] : [])),
      );
    });
    const invariants = (this.invariants?.watched ?? []).flatMap(({ name, initial, drift }) => {
      const { error, ...place } = tally.largestOf(drift) ?? { error: undefined };
      return error === undefined ? [] : [[name, { initial: A.fromExact(initial), drift: error, ...place }]];
    });
    const radius = judge.log2Radius === -Infinity ? Q.ZERO : Q.fromLog2(judge.log2Radius + 1e-3);
    const history = tally.history();
    if (precision.limit)
      notes.push({ code: 'digit-limit', message: `some errors have few digits or none, since ${precision.limit}` });
    return {
      passed: verdict === 'passed',
      verdict,
      proved:
        Boolean(this.options.prove) && (verdict === 'failed' || (verdict === 'passed' && this.bound !== undefined)),
      rows: subject.rows,
      failedRows: counts.failed,
      undecidedRows: counts.undecided,
      ...(first.failed && { firstFailure: first.failed }),
      ...(first.undecided && { firstUndecided: first.undecided }),
      maxError: most(tally.absolute),
      ...(local?.largest.some(({ found }) => found) && { maxLocalError: most(local.largest) }),
      correctDigits: history.length > 0 ? Math.min(...history.map(({ digits }) => digits)) : 0,
      variables: byName(subject.trajectory.variables, errors),
      invariants: Object.fromEntries(invariants),
      history,
      reference: { digits: this.digits, error: tally.error(scaledToExact(roundDecimal(radius, 2, 'up'))) },
      notes: notes.map(({ message }) => message),
      noteCodes: notes.map(({ code }) => code),
    };
  }
}
