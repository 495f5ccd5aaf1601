import type { Arithmetic } from '../arithmetic/arithmetic.js';
import type { Hamiltonian } from '../model/model.js';
import { ArithmeticError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import type { Centre } from './expand.js';
import * as G from './graded.js';
import type { Parts } from './graded.js';
import { inverse } from './lie.js';
import { linearise, type LinearOptions } from './linearise.js';
import { checkMemory } from './memory.js';
import { turned, type Mode } from './modes.js';
import { Oscillators } from './oscillators.js';
import { Polynomial } from './polynomial.js';
import type { ResonanceModule } from './resonance.js';
import { polynomials, type Polynomials } from './ring.js';
import type { Block } from './storage.js';

/** Called as the work goes on. `done` goes from 0 to 1 in each task. */
export interface NormalFormProgress {
  readonly task: string;
  /** The part of the task that is done, from 0 to 1. */
  readonly part: number;
}

export interface Problem extends Omit<LinearOptions<unknown>, 'arithmetic'> {
  readonly hamiltonian: Hamiltonian;
  readonly centre: Centre;
  readonly maxMegabytes: number;
  readonly onProgress?: (progress: NormalFormProgress) => void;
}

/** Coefficients this near the ends of a bounded range have lost, or will soon lose, some of their terms. */
const RANGE_MARGIN_BITS = 80;
/** Full polynomials alive in a bracket, with the garbage that they leave. Each integral adds two. */
const WORKING_COPIES = 40;

export function checkRoom<W>({ hamiltonian, degree, maxMegabytes }: Problem, arithmetic: Arithmetic<W>): void {
  const variables = 2 * hamiltonian.coordinates.length;
  checkMemory({ arithmetic, variables, degree, copies: WORKING_COPIES + variables, maxMegabytes });
}

export function numbered(stem: string, n: number): string[] {
  return Array.from({ length: n }, (_, j) => `${stem}${j + 1}`);
}

/**
 * The Birkhoff normal form `Z` of `H` in one arithmetic, with `H = T_1 T_2 ... Z`, where `T_s` is the Lie transform whose
 * only term is chi_s. One transform with all the terms (Giorgilli and Sansottera, equation 7) needs a triangle of
 * brackets for each degree of `Z`. This product needs about one in all, since each factor finds the lower degrees sparse.
 *
 * `Parts` are in the complex variables of `Oscillators`.
 */
export class Normalisation<W> {
  readonly original: Polynomials<W>;
  readonly normal: Polynomials<W>;
  readonly oscillators: Oscillators<W>;
  readonly modes: readonly Mode<W>[];
  readonly module: ResonanceModule;
  readonly hamiltonian: Parts<W>;
  readonly normalForm: Parts<W>;
  readonly notes: readonly Note[];
  /** The next two degrees of the Hamiltonian as it is when normal up to degree 2, 3, and so on. */
  readonly remainders: Parts<W>[] = [];
  /** By degree. */
  private readonly generators: Block<W>[] = [];

  /** `stretch` scales the normal variables, which changes every rounding error and nothing else. */
  constructor(
    private readonly problem: Problem,
    readonly arithmetic: Arithmetic<W>,
    stretch?: W,
  ) {
    const { hamiltonian, degree, onProgress } = problem;
    const { coordinates, momenta, expression } = hamiltonian;
    checkRoom(problem, arithmetic);
    const { centre, modes, module, divisor, notes } = linearise(hamiltonian, problem.centre, {
      ...problem,
      arithmetic,
    });
    this.notes = notes;
    this.modes = stretch === undefined ? modes : modes.map((mode) => stretched(arithmetic, mode, stretch));
    this.module = module;
    this.original = polynomials({ variables: [...coordinates, ...momenta], degree, arithmetic });
    const variables = [...numbered('Q', modes.length), ...numbered('P', modes.length)];
    this.normal = polynomials({ variables, degree, arithmetic });

    const H = this.normal.algebra;
    const weights = this.modes.map(({ weight }) => weight);
    const oscillators = (this.oscillators = new Oscillators(H, weights));
    const [{ parts }] = centre.expand([expression], this.normal, new Map(this.originalInLinear()));
    const quadratic = oscillators.actions(modes.map(({ frequency }) => frequency));
    this.hamiltonian = G.sum(H, quadratic.with(0, parts[0]), oscillators.fromReal(G.degrees(H, parts, 3, degree)));

    let current = this.hamiltonian;
    for (let d = 3; d <= degree; d++) {
      const part = current[d] ?? H.empty;
      this.checkRange(part, d);
      if (d < degree) this.remainders.push(G.degrees(H, current, d, d + 1));
      const { kept, chi } = oscillators.solve(part, d, divisor);
      this.generators[d] = chi;
      // The terms of this degree are known already, and the transform would leave rounding errors among them.
      if (chi.terms > 0) current = this.undo(current, chi, d).with(d, kept);
      onProgress?.({ task: `normal form in ${arithmetic.name}`, part: (d - 2) / (degree - 2) });
    }
    this.normalForm = current;
  }

  /** `T_1 T_2 ... f`: a function of the normal variables, in terms of the linear ones. */
  forward(f: Parts<W>): Parts<W> {
    const { H } = this.oscillators;
    const { degree, onProgress } = this.problem;
    for (let d = degree; d >= 3; d--) {
      f = this.undo(f, G.negative(H, [this.generators[d]])[0], d);
      onProgress?.({ task: 'change of variables', part: (degree - d + 1) / (degree - 2) });
    }
    f.forEach((part, d) => this.checkRange(part, d));
    return f;
  }

  /** The combination `<m, I>` of the normal actions, in terms of the linear variables. */
  integral(m: readonly number[]): Parts<W> {
    return this.forward(this.oscillators.actions(m.map((multiple) => this.arithmetic.fromInteger(multiple))));
  }

  backward(f: Parts<W>): Parts<W> {
    const { degree, onProgress } = this.problem;
    for (let d = 3; d <= degree; d++) {
      f = this.undo(f, this.generators[d], d);
      onProgress?.({ task: 'change of variables', part: (d - 2) / (degree - 2) });
    }
    f.forEach((part, d) => this.checkRange(part, d));
    return f;
  }

  /** A function of the model's variables, in terms of the linear ones. */
  toLinear(f: Polynomial<W>): Parts<W> {
    return this.oscillators.fromReal(f.substitute(Object.fromEntries(this.originalInLinear())).parts);
  }

  /** The symplectic product with a mode's `v` picks out its `Q`, and that with its `u` its `P`. */
  fromLinear(f: Parts<W>): Polynomial<W> {
    const { arithmetic: A, modes, normal, original } = this;
    const rows = [
      ...modes.map(({ v, weight }) => turned(A, v).map((entry) => A.div(entry, weight))),
      ...modes.map(({ u, weight }) => turned(A, u).map((entry) => A.neg(A.div(entry, weight)))),
    ];
    const images = normal.variables.map((name, i) => [name, linearForm(original, rows[i])]);
    return new Polynomial(normal, this.oscillators.toReal(f)).substitute(Object.fromEntries(images));
  }

  private originalInLinear(): [string, Polynomial<W>][] {
    const { modes, normal, original } = this;
    return original.variables.map((name, i) => [
      name,
      linearForm(normal, [...modes.map(({ u }) => u[i]), ...modes.map(({ v }) => v[i])]),
    ]);
  }

  /** `exp(-L) f`, the inverse of the transform of one term. */
  private undo(f: Parts<W>, chi: Block<W>, d: number): Parts<W> {
    const { oscillators } = this;
    const { H } = oscillators;
    if (chi.terms === 0) return f;
    const bracket = oscillators.bracket.bind(oscillators);
    return inverse(H, f, { chi: G.homogeneous(H, chi, d), bracket, degree: this.problem.degree });
  }

  private checkRange(part: Block<W>, degree: number): void {
    const { maxExponent } = this.arithmetic;
    if (maxExponent === Infinity || part.terms === 0) return;
    if (!(Math.abs(G.log2Largest(this.oscillators.H, [part])) < maxExponent - RANGE_MARGIN_BITS))
      throw outOfRange(this.arithmetic, degree);
  }
}

export function outOfRange({ name }: { name: string }, degree: number): ArithmeticError {
  return new ArithmeticError(
    'overflow',
    `the coefficients of degree ${degree} leave the range of ${name}. ` +
      'Use bigfloat, a lower degree, or units in which the motion is of size 1.',
  );
}

function stretched<W>(A: Arithmetic<W>, { frequency, weight, u, v }: Mode<W>, by: W): Mode<W> {
  const times = (x: W): W => A.mul(by, x);
  return { frequency, weight: times(times(weight)), u: u.map(times), v: v.map(times) };
}

function linearForm<W>(ring: Polynomials<W>, coefficients: readonly W[]): Polynomial<W> {
  return ring.fromTerms(
    coefficients.map((coefficient, i) => ({ powers: coefficients.map((_, j) => (i === j ? 1 : 0)), coefficient })),
  );
}
