/** Lyapunov exponents by Benettin's method: tangent vectors are carried along, and kept apart by QR factorisations. */
import type { RealArithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { norm, qr } from '../arithmetic/matrix.js';
import { TaylorjetError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { showTime } from './diagnosis.js';
import type { Run } from './run.js';
import { IntegrationError, type Values } from './solution.js';
import type { Variation } from './variational.js';

export interface LyapunovSpectrum<T> {
  /** The mean rates of growth, largest first. */
  readonly exponents: T[];
  /** The standard error of each, from the scatter of its rates over equal parts of the run. */
  readonly errors: T[];
  readonly sum: T;
  /** Kaplan and Yorke's dimension; null if the exponents that were asked for do not settle it. */
  readonly dimension: T | null;
  readonly t: T;
  readonly state: Values<T>;
  readonly stats: { readonly steps: number };
  readonly notes: Note[];
}

/** A step of the Taylor method parts two vectors by about a twentieth of the digits at most. */
const STEPS_BETWEEN = 2;
const PARTS = 16;
/** A vector whose own part is within 2^COLLAPSE roundings of its length has fallen onto the others. */
const COLLAPSE = 8;

class Frame<T> {
  /** The sum of the logarithms of each vector's stretches. */
  private growth: T[] = [];

  constructor(
    private readonly A: RealArithmetic<T>,
    private readonly run: Run<T>,
    private readonly variation: Variation,
  ) {}

  /** Turns the vectors off the axes, each of which may lie in an invariant subspace that misses the largest exponents. */
  scatter(): void {
    const { A, variation } = this;
    const size = variation.base.variables.length;
    const entry = (row: number, d: number): T => A.fromExact(Q.fromDouble(Math.sin((1 + row + size * d) ** 2)));
    const matrix = variation.rows.map((_, row) =>
      variation.directions.map((_, d) => (row < size ? entry(row, d) : A.zero)),
    );
    this.place(qr(A, matrix).q);
  }

  /** Goes to a time, and gives the logarithm of each vector's stretch on the way. */
  stretchTo(time: Q.Exact): T[] {
    const { flow } = this.run;
    this.growth = this.variation.directions.map(() => this.A.zero);
    for (flow.aim(time, false); !flow.arrived; this.straighten()) {
      this.run.proceed(STEPS_BETWEEN);
      if (flow.stoppedBy !== undefined)
        throw this.failure('stopped', `the event ${flow.stoppedBy} stops the run`, 'Take out its stop.');
    }
    return this.growth;
  }

  private straighten(): void {
    const { A, variation } = this;
    const { state } = this.run.flow.point();
    const matrix = variation.rows.map((_, row) => variation.directions.map((_, d) => state[variation.index(row, d)]));
    const { q, r } = qr(A, matrix);
    this.growth = this.growth.map((sum, d) => {
      const length = norm(
        A,
        matrix.map((row) => row[d]),
      );
      if (!(A.log2Abs(r[d][d]) > A.log2Abs(length) + COLLAPSE - A.bits))
        throw this.failure(
          'degenerate',
          `tangent vector ${d + 1} is lost`,
          'If a reset forgets a variable, that exponent is minus infinity: ask for fewer by count. Otherwise take shorter steps.',
        );
      return A.add(sum, A.call('log', A.abs(r[d][d])));
    });
    this.place(q);
  }

  /** A restored flow keeps what it has learnt of its steps, and which events have just fired. */
  private place(vectors: readonly (readonly T[])[]): void {
    const { A, variation, run } = this;
    const snapshot = run.flow.save();
    const [state, residue] = [snapshot.point.state.slice(), snapshot.point.residue.slice()];
    variation.rows.forEach((_, row) =>
      variation.directions.forEach((_, d) => {
        state[variation.index(row, d)] = vectors[row][d];
        residue[variation.index(row, d)] = A.zero;
      }),
    );
    run.flow.restore({ ...snapshot, point: { state, residue } });
    run.events.length = 0;
  }

  private failure(code: string, what: string, advice: string): IntegrationError<T> {
    const reason = `${what} at t = ${showTime(this.run.flow.clock.now())}, so there is no spectrum. ${advice}`;
    return new IntegrationError(new TaylorjetError(code, reason), this.run.solution());
  }
}

function dimensionOf<T>(A: RealArithmetic<T>, exponents: readonly T[], whole: number): T | null {
  let sum = A.zero;
  for (const [k, exponent] of exponents.entries()) {
    if (A.compare(A.add(sum, exponent), A.zero) < 0) return A.sub(A.fromInteger(k), A.div(sum, exponent));
    sum = A.add(sum, exponent);
  }
  return exponents.length === whole ? A.fromInteger(whole) : null;
}

/** The spectrum between two times, of a run that has begun and carries the variation's derivatives. */
export function spectrumOf<T>(
  A: RealArithmetic<T>,
  run: Run<T>,
  variation: Variation,
  [from, to]: readonly [Q.Exact, Q.Exact],
): LyapunovSpectrum<T> {
  const size = variation.base.variables.length;
  const frame = new Frame(A, run, variation);
  run.flow.aim(to);
  if (variation.directions.length < size) frame.scatter();
  frame.stretchTo(from);
  const part = Q.div(Q.sub(to, from), Q.ratio(PARTS));
  const parts = Array.from({ length: PARTS }, (_, k) =>
    frame.stretchTo(Q.add(from, Q.mul(part, Q.ratio(k + 1)))).map((growth) => A.div(growth, A.fromExact(Q.abs(part)))),
  );
  const total = (values: readonly T[]): T => values.reduce((a, b) => A.add(a, b));
  const found = variation.directions
    .map((_, d) => {
      const exponent = A.div(total(parts.map((rates) => rates[d])), A.fromInteger(PARTS));
      const scatter = norm(
        A,
        parts.map((rates) => A.sub(rates[d], exponent)),
      );
      return { exponent, error: A.div(scatter, A.call('sqrt', A.fromInteger(PARTS * (PARTS - 1)))) };
    })
    .sort((a, b) => A.compare(b.exponent, a.exponent));
  const exponents = found.map(({ exponent }) => exponent);
  const { t, state, stats, notes } = run.solution();
  const dimension = dimensionOf(A, exponents, size);
  return {
    exponents,
    errors: found.map(({ error }) => error),
    sum: total(exponents),
    dimension,
    t,
    state,
    stats,
    notes,
  };
}
