import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { qr, transpose } from '../arithmetic/matrix.js';
import { substitute } from '../enclosure/events/surface.js';
import { named } from '../enclosure/setup/ranges.js';
import { approximate, paramValues, startValues, type Givens } from '../integrator/givens.js';
import { constantsOf } from '../integrator/problem.js';
import { sizeOf } from '../integrator/sizes.js';
import { startNotes } from '../integrator/start-notes.js';
import { gradient } from '../model/differentiate.js';
import { evaluate } from '../model/evaluate.js';
import { variable, type Expression } from '../model/expression.js';
import { USES, usesOf } from '../model/graph.js';
import { refuseKinds } from '../model/kinds.js';
import type { Model, NamedExpression } from '../model/model.js';
import { cached } from '../support/cached.js';
import { ifDefined, InputError, ModelError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { forcingOf, type Forcing } from './forcing.js';
import type { Section } from './section.js';

/** An invariant, and the constant at which it is held. */
export interface Level extends NamedExpression {
  readonly value: Expression;
}

export interface OrbitRequest {
  readonly period: Expression;
  readonly section?: Section;
  readonly levels: ReadonlyMap<string, Expression>;
  readonly maxSteps: number;
}

/** The digits in which an orbit is first found. */
export const ROUGH = bigfloat(26);
/** What cancels to this part of its terms is taken for zero. */
const LOG2_CANCELLED = -60;

const bareModels = new WeakMap<Model, Model>();

/** What is sought, with all its numbers still exact. */
export class OrbitProblem {
  /** With no events and no invariants. */
  readonly model: Model;
  readonly params: ReadonlyMap<string, Expression>;
  readonly guess: { readonly state: BigFloat[]; readonly period: Q.Exact };
  /** For equations that use the time. The search shortens it if the orbit closes sooner. */
  forcing: Forcing | undefined;
  readonly levels: readonly Level[];
  readonly notes: readonly Note[];

  constructor(
    given: Model,
    readonly givens: Givens<never>,
    readonly request: OrbitRequest,
  ) {
    refuseKinds(given, 'periodic');
    const acting = given.events.find(({ stop, resets }) => stop || resets.length > 0);
    if (acting) {
      const reason = `periodic cannot take an event that stops the run or resets it, as ${acting.name} does.`;
      throw new ModelError('not-supported', reason, acting.place);
    }
    const model = (this.model = cached(bareModels, given, () => ({ ...given, events: [], invariants: [] })));
    const params = (this.params = paramValues(givens));
    this.notes = startNotes(given, givens);
    const period = approximate(request.period, params, ROUGH);
    if (period.num <= 0n) throw new InputError('invalid-option', 'the period must be positive.');
    const starts = startValues(model, givens).map(({ value }) => value);
    this.guess = { state: constantsOf(givens, ROUGH).values(starts), period };

    const isForced = model.rates.some((rate) => usesOf(rate) & USES.time);
    this.forcing = isForced ? forcingOf(model.rates, params, request.period) : undefined;
    if (this.forcing) this.checkForcing(this.forcing);
    this.levels = (isForced ? [] : this.chooseInvariants(given.invariants)).map(({ name, expression }) => ({
      name,
      expression,
      value: request.levels.get(name) ?? substitute([expression], named(model.variables, starts))[0],
    }));
  }

  valuesAt(roots: readonly Expression[], A: typeof ROUGH, state: readonly BigFloat[], time?: Q.Exact): BigFloat[] {
    const params = constantsOf(this.givens, A).paramValues();
    return evaluate(roots, A, {
      variables: named(this.model.variables, state),
      params,
      time: time && A.fromExact(time),
    });
  }

  gradientOf(expression: Expression): Expression[] {
    return gradient(
      expression,
      this.model.variables.map((name) => variable(name)),
    );
  }

  /** Points near the start that share none of its symmetries. */
  private probes(): BigFloat[][] {
    const { state } = this.guess;
    const size = sizeOf(ROUGH, state);
    const nudge = (x: BigFloat, k: number): Q.Exact =>
      Q.fromLog2([ROUGH.log2Abs(x), size, 0].filter(Number.isFinite)[0] - 8 + Math.sin(k));
    return [1, 2, 3].map((k) => state.map((x, i) => ROUGH.add(x, ROUGH.fromExact(nudge(x, k + 3 * i)))));
  }

  private cancels(terms: readonly BigFloat[]): boolean {
    const size = sizeOf(ROUGH, terms);
    return ROUGH.log2Abs(terms.reduce((a, b) => ROUGH.add(a, b))) <= size + LOG2_CANCELLED;
  }

  private checkForcing({ period, cycles }: Forcing): void {
    if (this.request.section || this.request.levels.size > 0)
      throw new InputError(
        'invalid-option',
        'these equations use the time, so the orbit is given at the start time. Leave out the section and the levels.',
      );
    if (cycles !== undefined) return;
    const [start, length] = [this.givens.start, period].map((time) => approximate(time, this.params, ROUGH));
    const isPeriodic = this.probes().every((state, k) => {
      const time = Q.add(start, Q.mul(length, Q.ratio(11 + 31 * k, 97)));
      const [now, later] = [time, Q.add(time, length)].map((t) => this.valuesAt(this.model.rates, ROUGH, state, t));
      return now.every((rate, i) => this.cancels([rate, ROUGH.neg(later[i])]));
    });
    if (!isPeriodic)
      throw new InputError(
        'invalid-option',
        'these equations use the time, and do not repeat after this period. Give a period of theirs exactly, such as 2*pi/3.',
      );
  }

  /** Those that were given a level, or else all that the equations seem to keep, less those that follow from others. */
  private chooseInvariants(invariants: readonly NamedExpression[]): NamedExpression[] {
    const { levels } = this.request;
    const probes = this.probes();
    const chosen: NamedExpression[] = [];
    const gradients: BigFloat[][] = [];
    for (const invariant of invariants.toSorted((a, b) => Number(levels.has(b.name)) - Number(levels.has(a.name)))) {
      const { name, expression } = invariant;
      const slopes = this.gradientOf(expression);
      const isKept = (state: BigFloat[]): boolean => {
        const rates = this.valuesAt(this.model.rates, ROUGH, state);
        return this.cancels(this.valuesAt(slopes, ROUGH, state).map((slope, i) => ROUGH.mul(slope, rates[i])));
      };
      const isNew = (): boolean => {
        const own = this.valuesAt(slopes, ROUGH, probes[0]);
        const { r } = qr(ROUGH, transpose([...gradients, own]));
        const size = sizeOf(ROUGH, own);
        const k = gradients.length;
        return ROUGH.log2Abs(r[k][k]) > size + LOG2_CANCELLED && gradients.push(own) > 0;
      };
      const fits = !(usesOf(expression) & USES.time) && chosen.length + 1 < slopes.length;
      if (fits && ifDefined(() => probes.every(isKept) && isNew())) chosen.push(invariant);
      else if (levels.has(name))
        throw new InputError(
          'invalid-option',
          `${name} cannot be held at a level: the equations do not keep it, or it follows from other invariants.`,
        );
    }
    return chosen;
  }
}
