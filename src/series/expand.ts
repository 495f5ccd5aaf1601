import { encloses, type Arithmetic } from '../arithmetic/arithmetic.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { arithmeticOf } from '../integrator/arithmetics.js';
import { startNotes } from '../integrator/start-notes.js';
import { givenValues } from '../model/constant.js';
import type { Compare } from '../model/evaluate.js';
import { apply, variable, type Expression } from '../model/expression.js';
import { refuseKinds } from '../model/kinds.js';
import type { Given, Model } from '../model/model.js';
import { ArithmeticError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { checkOptionNames } from '../support/options.js';
import { byName } from '../support/records.js';
import { givenIn, isOrdered, signOf, valueOfGiven } from './coefficients.js';
import { checkKnownNames, checkNames, positionOfName } from './names.js';
import type { Polynomial } from './polynomial.js';
import { isConstantZero, polynomials, type Polynomials } from './ring.js';

/** Numbers by name. With intervals, a pair or a text such as `"1 +- 1e-6"` is a range. */
export type Values<T> = Readonly<Record<string, T | Numeric | readonly [Numeric, Numeric]>>;

export interface PointOptions<T> {
  /** The point of the expansion. A variable that is left out is 0. */
  readonly about?: Values<T>;
  /** Parameters, in place of the model's. */
  readonly params?: Values<T>;
  /** Of the coefficients; float64 if left out. */
  readonly arithmetic?: Arithmetic<T>;
}

/** A point of a model and its parameters, still exact, so that it can be expanded about in any arithmetic. */
export class Centre {
  private constructor(
    private readonly model: Model,
    readonly about: ReadonlyMap<string, Given>,
    readonly params: ReadonlyMap<string, Given>,
  ) {}

  static of(model: Model, A: Arithmetic<unknown>, { about = {}, params = {} }: PointOptions<unknown>): Centre {
    refuseKinds(model, 'an expansion about a point', ['constraints', 'delays']);
    checkKnownNames(model.variables, about);
    checkKnownNames([...model.params.keys()], params, 'parameter');
    const read = (name: string, value: unknown): [string, Given] => [name, givenIn(A, value, `the value of ${name}`)];
    return new Centre(
      model,
      new Map(model.variables.map((name) => read(name, Object.hasOwn(about, name) ? about[name] : 0))),
      new Map([...model.params, ...Object.entries(params).map(([name, value]) => read(name, value))]),
    );
  }

  /** The expressions at the point plus `shifts`, which are by the name of a variable or of a parameter. */
  expand<T>(
    roots: readonly Expression[],
    ring: Polynomials<T>,
    shifts: ReadonlyMap<string, Polynomial<T>>,
    time?: Given,
  ): Polynomial<T>[] {
    const variables = new Map(shifts);
    for (const [name, given] of this.about)
      variables.set(name, ring.add(valueOfGiven(ring, given), shifts.get(name) ?? ring.zero));
    // The shift goes into a parameter's definition, so that those defined from it follow.
    const params = new Map(this.params);
    for (const [name, { value, range, unset }] of this.params) {
      if (unset) continue;
      const shifted = (end: Expression): Expression => apply('add', [end, variable(name)], end.place);
      if (shifts.has(name))
        params.set(name, { value: shifted(value), range: range && [shifted(range[0]), shifted(range[1])] });
    }
    const known = { variables, time: time && givenValues([time], this.params, ring)[0], compare: comparison(ring) };
    return givenValues(
      roots.map((value) => ({ value })),
      params,
      ring,
      known,
    );
  }

  /** The same parameters, with another point. */
  movedTo(about: ReadonlyMap<string, Given>): Centre {
    return new Centre(this.model, about, this.params);
  }

  /** Those on the model's text, and on the ranges of which the arithmetic takes the middle. */
  notes(A: Arithmetic<unknown>, time?: Given): Note[] {
    const initial = new Map(time ? [...this.about, ['the time', time]] : this.about);
    const advice = "The library's interval arithmetics hold a whole range.";
    return startNotes(this.model, { initial, params: this.params, enclosed: encloses(A) }, advice);
  }
}

/** A piecewise function is smooth about a point where its branch is decided. */
function comparison<T>(ring: Polynomials<T>): Compare<Polynomial<T>> | undefined {
  if (!isOrdered(ring.arithmetic)) return undefined;
  return (f, g) => {
    const gap = ring.sub(f, g);
    const sign = signOf(ring.arithmetic, gap.constant);
    if (sign !== 0 || isConstantZero(gap)) return sign;
    throw new ArithmeticError('domain', 'this has no power series here, since it changes branch at the point');
  };
}

export interface ExpandOptions<T> extends PointOptions<T> {
  readonly degree: number;
  /** The state variables and parameters whose displacements are the polynomials' variables; all the state's if left out. */
  readonly variables?: readonly string[];
  /** For a model that depends on the time; its start if left out. */
  readonly time?: Values<T>[string];
}

export interface Expansion<T> {
  /** Each variable stands for the displacement from the point. */
  readonly ring: Polynomials<T>;
  /** The derivative of each state variable. */
  readonly rates: Record<string, Polynomial<T>>;
  /** By name, with `hamiltonian` among them if the model has one. */
  readonly invariants: Record<string, Polynomial<T>>;
  /** What the user must know about this result. An ordinary one has none. */
  readonly notes: Note[];
}

/** The ring whose variables are displacements of some of a model's state variables and parameters. */
export function displacements<T>(
  model: Model,
  { variables = model.variables, degree, arithmetic }: Pick<ExpandOptions<T>, 'variables' | 'degree' | 'arithmetic'>,
): Polynomials<T> {
  const known = [...model.variables, ...model.params.keys()];
  for (const name of checkNames('variables', variables)) positionOfName(known, name, 'variable or parameter');
  return polynomials({ variables, degree, arithmetic });
}

export function expandModel<T>(model: Model, options: ExpandOptions<T>): Expansion<T> {
  checkOptionNames(options, ['degree', 'variables', 'about', 'params', 'time', 'arithmetic']);
  const A = arithmeticOf(options);
  const ring = displacements(model, options);
  const time = options.time === undefined ? { value: model.start } : givenIn(A, options.time, 'time');
  const roots = [...model.rates, ...model.invariants.map(({ expression }) => expression)];
  const shifts = new Map(ring.variables.map((name) => [name, ring.variable(name)]));
  const centre = Centre.of(model, A, options);
  const series = centre.expand(roots, ring, shifts, time);
  const names = model.invariants.map(({ name }) => name);
  return {
    ring,
    rates: byName(model.variables, series),
    invariants: byName(names, series.slice(model.rates.length)),
    notes: centre.notes(A, time),
  };
}
