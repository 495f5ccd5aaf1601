/** First derivatives of a solution, as further variables of an ordinary problem. */
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { difference, negation, ONE, product, quotient, sum, ZERO } from '../model/algebra.js';
import { handleOf } from '../model/derived-starts.js';
import { directionalDerivative, totalDerivative } from '../model/differentiate.js';
import { postOrder, rewrite, variable, type Expression } from '../model/expression.js';
import { USES, usesOf } from '../model/graph.js';
import type { Given, Model, NamedExpression } from '../model/model.js';
import { cached } from '../support/cached.js';
import { jumpingAngles } from './events/cuts.js';
import type { JumpRule } from './events/jump.js';
import { startValues, type Givens } from './givens.js';
import { ELAPSED } from './local-time.js';
import { problemOf, type Problem } from './problem.js';
import type { System } from './system.js';

/** Stands for the time among the rows of the derivative. No variable can have this name. */
const TIME = ' time';

/**
 * A model with the derivatives of its rows in some directions. A direction is a start value or a parameter.
 * The rows are the variables, then the parameters that events change, and last, if there are events or switches,
 * the time: its derivative is zero except at the event that stops a run.
 */
export class Variation implements JumpRule {
  readonly model: Model;
  readonly rows: readonly string[];

  private readonly changing: ReadonlySet<string>;
  /** For each direction, the derivatives of the parameters. */
  private readonly paramRates: Map<string, Expression>[];
  private readonly arrivals = new WeakMap<System, Map<number, NamedExpression[]>>();
  private readonly departures = new WeakMap<System, NamedExpression[]>();

  /** `params` are the definitions in force, some of which may use others. */
  constructor(
    readonly base: Model,
    readonly directions: readonly string[],
    params: ReadonlyMap<string, Given>,
  ) {
    const reset = base.events.flatMap(({ resets }) => resets.map(({ name }) => name));
    this.changing = new Set(reset.filter((name) => params.has(name)));
    const jumps = hasWrittenJumps(base) || jumpingAngles(base.rates).size > 0;
    this.rows = [...base.variables, ...this.changing, ...(jumps ? [TIME] : [])];
    this.paramRates = directions.map((direction) => this.ratesOfParams(direction, params, this.changing));
    const resting = this.rows.slice(base.variables.length).map(() => ZERO);
    const vary = (resets: readonly NamedExpression[]): NamedExpression[] =>
      directions.flatMap((direction, d) => {
        const values = this.derive(
          resets.map(({ expression }) => expression),
          d,
          true,
        );
        return resets.map(({ name }, i) => ({ name: nameOf(name, direction), expression: values[i] }));
      });
    this.model = {
      ...base,
      variables: [
        ...base.variables,
        ...directions.flatMap((direction) => this.rows.map((row) => nameOf(row, direction))),
      ],
      rates: [...base.rates, ...directions.flatMap((_, d) => [...this.derive(base.rates, d, false), ...resting])],
      events: base.events.map((event) => ({ ...event, resets: [...event.resets, ...vary(event.resets)] })),
    };
  }

  /** Where the derivative of a row in a direction stands in the state. */
  index(row: number, direction: number): number {
    return this.base.variables.length + direction * this.rows.length + row;
  }

  /** The derivatives of the variables in a state of the model: a row for each variable, a column for each direction. */
  matrix<T>(state: readonly T[]): T[][] {
    return this.base.variables.map((_, row) => this.directions.map((_, d) => state[this.index(row, d)]));
  }

  /** The derivatives of the time at which an event has stopped the run. */
  timeRow<T>(state: readonly T[]): T[] | undefined {
    const row = this.rows.indexOf(TIME);
    return row < 0 ? undefined : this.directions.map((_, d) => state[this.index(row, d)]);
  }

  /** The problem from these start values. The derivatives start from those of the start values' expressions. */
  problem<T>(givens: Givens<T>, arithmetic: Arithmetic<T>): Problem<T> {
    const { base, model } = this;
    const values = startValues(base, givens).map(({ value }) => value);
    const initial = new Map(givens.initial);
    this.directions.forEach((direction, d) => {
      const rates = this.ratesOfParams(handleOf(givens, direction), givens.params, new Set());
      const derive = (roots: readonly Expression[]): Expression[] =>
        directionalDerivative(roots, (leaf) => (leaf.op === 'param' ? rates.get(leaf.name) : undefined));
      const [delay] = derive([givens.start]);
      const slopes = delay === ZERO ? [] : this.ratesAt(values, givens.start);
      const own = derive(values).map((rate, i) => difference(rate, product(slopes[i] ?? ZERO, delay)));
      this.rows.forEach((row, i) => {
        const value = row === direction ? ONE : (own[i] ?? rates.get(row) ?? ZERO);
        initial.set(model.variables[this.index(i, d)], { value });
      });
    });
    return {
      ...problemOf(model, { ...givens, initial }, arithmetic),
      jumps: this.rows.includes(TIME) ? this : undefined,
    };
  }

  /** A neighbouring solution meets the surface a little later, so the derivatives become those of the meeting point. */
  arrive(system: System, output: number): readonly NamedExpression[] {
    const known = cached(this.arrivals, system, () => new Map());
    let changes = known.get(output);
    if (!changes) {
      const g = system.outputs[output];
      const [speed] = totalDerivative([g], new Map(system.variables.map((name, i) => [name, system.rates[i]])));
      const delays = this.directions.map((_, d) => negation(quotient(this.derive([g], d, false)[0], speed, g.place)));
      known.set(output, (changes = this.shift(system, delays, delays)));
    }
    return changes;
  }

  /** And it sets out later, so they are taken back to one time. */
  depart(system: System): readonly NamedExpression[] {
    let changes = this.departures.get(system);
    if (!changes) {
      const delays = this.directions.map((direction) => negation(variable(nameOf(TIME, direction))));
      this.departures.set(
        system,
        (changes = this.shift(
          system,
          delays,
          delays.map(() => ZERO),
        )),
      );
    }
    return changes;
  }

  /** A value that is set from outside depends on nothing. */
  forget(name: string): readonly NamedExpression[] | undefined {
    if (!this.rows.includes(name)) return undefined;
    return this.directions.map((direction) => ({ name: nameOf(name, direction), expression: ZERO }));
  }

  private shift(system: System, delays: readonly Expression[], times: readonly Expression[]): NamedExpression[] {
    return this.directions.flatMap((direction, d) => [
      ...this.base.variables.map((row, i) => {
        const name = nameOf(row, direction);
        return { name, expression: sum([variable(name), product(system.rates[i], delays[d])]) };
      }),
      { name: nameOf(TIME, direction), expression: times[d] },
    ]);
  }

  private derive(roots: readonly Expression[], d: number, withTime: boolean): Expression[] {
    const direction = this.directions[d];
    return directionalDerivative(roots, (leaf) => {
      if (leaf.op === 'variable') return leaf.name === ELAPSED ? undefined : variable(nameOf(leaf.name, direction));
      if (leaf.op === 'param') return this.paramRates[d].get(leaf.name);
      return leaf.op === 'time' && withTime ? variable(nameOf(TIME, direction)) : undefined;
    });
  }

  private ratesOfParams(
    direction: string,
    params: ReadonlyMap<string, Given>,
    changing: ReadonlySet<string>,
  ): Map<string, Expression> {
    const rates = new Map<string, Expression>();
    const rateOf = (name: string): Expression => {
      let rate = rates.get(name);
      if (rate) return rate;
      const { value, unset } = params.get(name) as Given;
      if (changing.has(name)) rate = variable(nameOf(name, direction));
      else {
        // Even in its own direction a parameter follows its definition, which a reset can make depend on the state.
        const followed = unset
          ? []
          : directionalDerivative([value], (leaf) => (leaf.op === 'param' ? rateOf(leaf.name) : undefined));
        rate = sum([name === direction ? ONE : ZERO, ...followed]);
      }
      rates.set(name, rate);
      return rate;
    };
    for (const name of params.keys()) rateOf(name);
    return rates;
  }

  private ratesAt(values: readonly Expression[], time: Expression): Expression[] {
    const byName = new Map(this.base.variables.map((name, i) => [name, values[i]]));
    return rewrite(this.base.rates, (node) =>
      node.op === 'variable' ? byName.get(node.name) : node.op === 'time' ? time : undefined,
    );
  }
}

function nameOf(row: string, direction: string): string {
  return `d(${row})/d(${direction})`;
}

export function hasWrittenJumps(model: Model): boolean {
  const { events, rates } = model;
  return events.length > 0 || postOrder(rates).some(({ op }) => op === 'if' || op === 'sign');
}

export function isDerivativeOfTime(name: string): boolean {
  return name.startsWith(`d(${TIME})`);
}

const made = new WeakMap<Model, Map<string, Variation>>();

/** A model is varied, and so compiled, once for each list of directions. */
export function variationOf(model: Model, directions: readonly string[], { params }: Givens<unknown>): Variation {
  const derived = [...params].flatMap(([name, { value }]) => (usesOf(value) & USES.param ? [name] : []));
  const key = JSON.stringify([directions, derived]);
  const known = cached(made, model, () => new Map());
  return cached(known, key, () => new Variation(model, directions, params));
}
