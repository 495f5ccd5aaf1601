import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { MAX_DIGITS } from '../arithmetic/domain.js';
import * as Q from '../arithmetic/exact.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { constantBounds, constantOf } from '../model/constant.js';
import { checkUses } from '../model/given.js';
import { USES } from '../model/graph.js';
import type { Hamiltonian, Model } from '../model/model.js';
import { InputError, ModelError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { checkCallback, checkChoice, checkOptionNames, checkWholeNumber } from '../support/options.js';
import { converted, isOrdered } from './coefficients.js';
import { Centre, type PointOptions } from './expand.js';
import * as G from './graded.js';
import type { Parts } from './graded.js';
import { settle, withoutNoise, type Settled } from './guard-digits.js';
import { checkVector, MOST_LENGTH } from './indexing.js';
import { DEFAULT_MEGABYTES } from './memory.js';
import { checkRoom, numbered, outOfRange, type Problem, type NormalFormProgress } from './normalise.js';
import { poissonSeries } from './poisson-ring.js';
import type { PoissonSeries, PoissonTerm } from './poisson.js';
import { Polynomial, type PolynomialTerm } from './polynomial.js';
import { polynomials, type Polynomials } from './ring.js';
import {
  ActionDrift,
  ratesOfTruncated,
  STABILITY_VARIABLES,
  type Stability,
  type StabilityOptions,
} from './stability.js';

export interface NormalFormOptions<T> extends PointOptions<T> {
  /** In the coordinates and momenta, so twice the degree in the actions. */
  readonly degree: number;
  /** Harmonics to keep although they are not exactly resonant, such as `[[1, -1]]`. */
  readonly resonances?: readonly (readonly number[])[];
  /** A divisor `<k, w>` below this share of the sum of `|k_j w_j|` is refused. The default is 1e-6. */
  readonly minDivisor?: Numeric;
  /** The memory that the work may be expected to need. The default is 2000. */
  readonly maxMegabytes?: number;
  /**
   * Digits to add for the work, which is then done once and not checked. If this is left out, digits are added until
   * the coefficients are confirmed. Exact rationals need none, and intervals get none.
   */
  readonly guardDigits?: number;
  readonly onProgress?: (progress: NormalFormProgress) => void;
}

/** A formal first integral. */
export interface FirstIntegral<T> {
  /** It starts as this combination of the actions. */
  readonly actions: readonly number[];
  /** In the model's variables. */
  readonly series: Polynomial<T>;
}

const OPTIONS = [
  'degree',
  'about',
  'params',
  'arithmetic',
  'resonances',
  'minDivisor',
  'maxMegabytes',
  'guardDigits',
  'onProgress',
];
const MOST_DEGREE = 1000;

function exactOption(label: string, value: Numeric): Q.Exact {
  const [least] = constantBounds(constantOf(value, label), new Map(), 64);
  if (Q.sign(least) >= 0) return least;
  throw new InputError('invalid-option', `${label} must not be negative.`);
}

function hamiltonianOf({ hamiltonian, variables }: Model): Hamiltonian {
  if (!hamiltonian)
    throw new ModelError(
      'no-hamiltonian',
      'a normal form needs a model with a hamiltonian, as in: hamiltonian(q | p) = p^2/2 - cos(q)',
    );
  const rule = 'a normal form needs a hamiltonian that does not change with time';
  checkUses(hamiltonian.expression, USES.time, rule, 'not-autonomous');
  const other = variables.find((name) => ![...hamiltonian.coordinates, ...hamiltonian.momenta].includes(name));
  if (other === undefined) return hamiltonian;
  throw new ModelError(
    'no-hamiltonian',
    `a normal form needs every variable in the hamiltonian, and "${other}" is not.`,
  );
}

function problemOf<T>(model: Model, options: NormalFormOptions<T>, arithmetic: Arithmetic<T>): Problem {
  const hamiltonian = hamiltonianOf(model);
  const { resonances = [], onProgress } = options;
  if (!isOrdered(arithmetic))
    throw new InputError('invalid-option', `a normal form needs real numbers or intervals, not ${arithmetic.name}.`);
  if (!Array.isArray(resonances))
    throw new InputError('invalid-option', 'resonances must be a list, such as [[1, -1]].');
  checkCallback('onProgress', onProgress);
  const harmonic = { dimension: hamiltonian.coordinates.length, signed: true };
  const problem = {
    hamiltonian,
    centre: Centre.of(model, arithmetic, options),
    asked: arithmetic,
    degree: checkWholeNumber('degree', options.degree, 2, MOST_LENGTH),
    resonances: resonances.map((k) => checkVector('a resonance', k, harmonic)),
    minDivisor: exactOption('minDivisor', options.minDivisor ?? 1e-6),
    maxMegabytes: checkWholeNumber('maxMegabytes', options.maxMegabytes ?? DEFAULT_MEGABYTES, 1),
    onProgress,
  };
  checkRoom(problem, arithmetic);
  checkWholeNumber('degree', problem.degree, 2, MOST_DEGREE);
  return problem;
}

/** The Birkhoff normal form at an elliptic equilibrium. The integrals are computed when they are first asked for. */
export class NormalForm<T> {
  readonly degree: number;
  /** The significant digits of each coefficient that two computations confirmed; absent if there was only one. */
  readonly digits?: number;
  /** Of the linear modes; negative for a mode whose energy is. */
  readonly frequencies: readonly T[];
  /** Independent harmonics `k` that span those which the normal form keeps. */
  readonly resonances: readonly (readonly number[])[];
  /** Action `j` is `weights[j] (Qj^2 + Pj^2) / 2`. A weight is 1 unless exact rationals lack a square root for that. */
  readonly weights: readonly T[];
  /** The ring of the model's variables, each standing for its displacement from the equilibrium. */
  readonly original: Polynomials<T>;
  /** The ring of the normal variables `Q1, ..., P1, ...`. */
  readonly normal: Polynomials<T>;
  /** The terms that depend on the actions `I1, ...` alone, from the energy of the equilibrium on. */
  readonly inActions: Polynomial<T>;
  /** The other terms, in `r1, ...` and `theta1, ...` with `Q = r cos(theta)` and `P = -r sin(theta)`. */
  readonly resonantTerms: PoissonSeries<T>;
  /** What the user must know about this result. An ordinary one has none. */
  readonly notes: Note[];

  readonly #arithmetic: Arithmetic<T>;
  /** In the arithmetic of the work. */
  readonly #settled: Settled<unknown>;
  readonly #conserved: Parts<unknown>[] = [];
  #integrals?: readonly FirstIntegral<T>[];
  readonly #drifts: { linear?: ActionDrift<unknown>; normal?: ActionDrift<unknown> } = {};

  /** @internal */
  constructor(model: Model, options: NormalFormOptions<T>) {
    checkOptionNames(options, OPTIONS);
    const arithmetic = (this.#arithmetic = arithmeticOf(options));
    const problem = problemOf(model, options, arithmetic);
    const { guardDigits } = options;
    if (guardDigits !== undefined) checkWholeNumber('guardDigits', guardDigits, 0, MAX_DIGITS);
    const { run, digits } = (this.#settled = settle(problem, arithmetic, guardDigits));
    const degree = (this.degree = problem.degree);
    this.digits = digits;
    this.notes = [...problem.centre.notes(arithmetic), ...run.notes];
    this.frequencies = run.modes.map(({ frequency }) => this.#round(frequency, 2));
    this.weights = run.modes.map(({ weight }) => this.#round(weight, 2));
    this.resonances = run.module.basis;
    this.original = polynomials({ variables: run.original.variables, degree, arithmetic });
    this.normal = polynomials({ variables: run.normal.variables, degree, arithmetic });
    [this.inActions, this.resonantTerms] = this.#split();
  }

  /** The whole normal form, in the normal variables. */
  get hamiltonian(): Polynomial<T> {
    const { run, normalForm } = this.#settled;
    return this.#rounded(this.normal, run.oscillators.toReal(normalForm));
  }

  /** A function of the normal variables, in terms of the model's. */
  toOriginal(f: Polynomial<T>): Polynomial<T> {
    const { run } = this.#settled;
    const { parts } = this.#widened(run.normal, this.normal.partsOf(f));
    return this.#rounded(this.original, run.fromLinear(run.forward(run.oscillators.fromReal(parts))).parts);
  }

  /** A function of the model's variables, in terms of the normal ones. */
  toNormal(f: Polynomial<T>): Polynomial<T> {
    const { run } = this.#settled;
    const linear = run.toLinear(this.#widened(run.original, this.original.partsOf(f)));
    return this.#rounded(this.normal, run.oscillators.toReal(run.backward(linear)));
  }

  /** One for each action, less one for each resonance. Their brackets with the Hamiltonian vanish up to the degree. */
  integrals(): readonly FirstIntegral<T>[] {
    const { run } = this.#settled;
    return (this.#integrals ??= run.module.conserved.map((actions, i) => ({
      actions: actions.slice(),
      series: this.#rounded(
        this.original,
        withoutNoise(
          this.#settled,
          run.fromLinear(this.#integral(i)).parts,
          (witness) => witness.fromLinear(witness.integral(actions)).parts,
        ),
      ),
    })));
  }

  /**
   * The best truncation order for orbits that start within `radius`, and how long it keeps them within twice that.
   * There is no estimate if the resonances let the actions grow, or if no drift shows within the degree.
   */
  stability(radius: Numeric, options: StabilityOptions = {}): Stability | undefined {
    checkOptionNames(options, ['variables']);
    const variables = checkChoice('variables', options.variables ?? 'linear', STABILITY_VARIABLES);
    const size = radiusOf(radius);
    const multiples = this.#settled.run.module.confining();
    if (!multiples) return undefined;
    return (this.#drifts[variables] ??= this.#drift(multiples, variables)).escape(size);
  }

  #drift(multiples: readonly number[], variables: StabilityOptions['variables']): ActionDrift<unknown> {
    const { module, oscillators, hamiltonian, remainders } = this.#settled.run;
    const [{ H }, { degree }, m] = [oscillators, this, module.combine(multiples)];
    if (variables === 'normal') {
      const integral = oscillators.actions(m.map((multiple) => H.integer(multiple)));
      const rates = remainders.map((remainder) => oscillators.bracket(integral, remainder, degree));
      return new ActionDrift(oscillators, { m, degree, integral, rates });
    }
    const terms = multiples.map((multiple, i) => G.scaled(H, this.#integral(i), H.integer(multiple)));
    const integral = terms.reduce((sum, term) => G.sum(H, sum, term));
    const rates = ratesOfTruncated(oscillators, { hamiltonian, integral, degree });
    return new ActionDrift(oscillators, { m, degree, integral, rates });
  }

  #integral(i: number): Parts<unknown> {
    const { run } = this.#settled;
    return (this.#conserved[i] ??= run.integral(run.module.conserved[i]));
  }

  #round(value: unknown, degree: number): T {
    const A = this.#arithmetic;
    const W = this.#settled.run.arithmetic;
    if (A.maxExponent < Infinity && !(Math.abs(W.log2Abs(value)) < A.maxExponent - 2)) throw outOfRange(A, degree);
    return converted(W, A, value);
  }

  /** Only the largest coefficient of a degree must be in range: one far below it may round to zero. */
  #rounded(ring: Polynomials<T>, parts: Parts<unknown>): Polynomial<T> {
    const { arithmetic: W, oscillators } = this.#settled.run;
    const A = this.#arithmetic;
    if (W === A) return new Polynomial(ring, parts as Parts<T>);
    parts.forEach((part, d) => {
      if (part.terms > 0 && Math.abs(G.log2Largest(oscillators.H, [part])) >= A.maxExponent - 2) throw outOfRange(A, d);
    });
    return new Polynomial(
      ring,
      G.termwise(ring.algebra, parts, (value) => converted(W, A, value)),
    );
  }

  #widened(ring: Polynomials<unknown>, parts: Parts<T>): Polynomial<unknown> {
    return new Polynomial(
      ring,
      G.termwise(ring.algebra, parts, (value) => converted(this.#arithmetic, ring.arithmetic, value)),
    );
  }

  /** With `z = r exp(-i theta)`, the term `c z^a w^b` and its conjugate make `2 r^(a + b) (Re c cos + Im c sin)`. */
  #split(): [Polynomial<T>, PoissonSeries<T>] {
    const { run, normalForm } = this.#settled;
    const { arithmetic: W, oscillators } = run;
    const { H, n, weights } = oscillators;
    const perAction = weights.map((weight) => G.powersOf(W.div(H.integer(2), weight), W.one, (x, y) => W.mul(x, y)));
    const actions: PolynomialTerm<T>[] = [];
    const waves: PoissonTerm<T>[] = [];
    G.forEachTerm(H, normalForm, (value, both, d) => {
      const side = oscillators.side(both);
      const powers = both.slice(0, n).map((power, j) => (side === 0 ? power : power + both[n + j]));
      const scaled = side === 0 ? powers.reduce((c, k, j) => W.mul(c, perAction[j](k)), value) : W.add(value, value);
      const coefficient = this.#round(scaled, d);
      if (side === 0) actions.push({ powers, coefficient });
      else waves.push({ powers, harmonic: oscillators.harmonic(both), wave: side > 0 ? 'cos' : 'sin', coefficient });
    });
    const [degree, arithmetic] = [this.degree, this.#arithmetic];
    const [angles, variables] = [numbered('theta', n), numbered('r', n)];
    return [
      polynomials({ variables: numbered('I', n), degree: degree >> 1, arithmetic }).fromTerms(actions),
      poissonSeries({ angles, order: degree, variables, degree, arithmetic }).fromTerms(waves),
    ];
  }
}

export function radiusOf(radius: Numeric): number {
  const size = Q.toDouble(exactOption('the radius', radius));
  if (size > 0 && size < Infinity) return size;
  throw new InputError('invalid-option', `the radius must be a positive number in the range of a double, not ${size}.`);
}
