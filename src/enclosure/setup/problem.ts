import * as Q from '../../arithmetic/exact.js';
import type { Exact } from '../../arithmetic/exact.js';
import { startValues, type Givens } from '../../integrator/givens.js';
import { exponentParams } from '../../jet/lower/index.js';
import { handleOf } from '../../model/derived-starts.js';
import { number, param, rewrite, type Expression } from '../../model/expression.js';
import { paramsIn, USES, usesOf, VARYING } from '../../model/graph.js';
import { KINDS, refuseKinds } from '../../model/kinds.js';
import type { Model } from '../../model/model.js';
import { ifDefined, ModelError } from '../../support/errors.js';
import type { AffineStart } from '../set/affine-set.js';
import { around, exactly, middle, product, radius, signOf, sum, type Bounds } from '../numbers/bounds.js';
import { startBranch } from './branches.js';
import type { Watch } from '../events/course.js';
import { Surface } from '../events/surface.js';
import { asCoordinates, compileField, variationalEquations, type Equations, type Field } from '../field.js';
import { named, rangesOver } from './ranges.js';
import { resetsOf } from './resets.js';
import { QUICK_BITS, workingBits, type Precision } from '../step/solver.js';
import { Start } from './start.js';
import { ProvedStepper } from '../stepper.js';

/** The derivative of the flow has the square of this many entries, and a step costs its cube. */
const MAX_COORDINATES = 400;
/** Fields that are kept for one model. */
const KEPT = 16;
const compiled = new WeakMap<Model, Map<string, Compiled>>();

interface Compiled {
  /** The smooth branch of the model's equations, and the same with the variational ones if those join the state. */
  readonly equations: Equations;
  readonly moving: Equations;
  readonly field: Field;
}

/** A model and its givens, made ready for proof at one precision. */
export class ProofProblem {
  readonly start: Start;
  /** The true start time. */
  readonly startTime: Bounds;
  /** The parameters that events reset. They follow the model's variables in the stepper's state. */
  readonly changing: readonly string[];
  /** The parameters that are coordinates of the set: those, and then the others. */
  readonly parameters: readonly string[];
  /** A stepper's own derivative has a double's digits and knows no resets. Past that, it joins the state. */
  private readonly extended: boolean;
  private readonly resets: readonly ReadonlyMap<string, Expression>[];
  private cachedField: Compiled | undefined;
  private cachedWatches: Watch[] | undefined;

  constructor(
    readonly model: Model,
    private readonly givens: Givens<unknown>,
    readonly precision: Precision,
    /** The start values and parameters that the sensitivity is with respect to. Empty if it is not wanted. */
    readonly withRespectTo: readonly string[] = [],
  ) {
    refuseKinds(model, 'a proof', KINDS, 'solve takes it, without proof.');
    const bits = workingBits(precision.bits);
    const initial = new Map(startValues(model, givens).map((given, i) => [model.variables[i], given]));
    const start = (this.start = new Start(initial, givens.params, bits));
    if (start.ranges(givens.start))
      throw new ModelError('not-supported', 'the start time cannot depend on a range.', givens.start.place);
    this.startTime = start.constants(givens.start, bits);
    // Since one parameter may define another, a sensitivity to any follows them all.
    const byParams = withRespectTo.some((name) => givens.params.has(name));
    if (byParams && usesOf(givens.start) & USES.param)
      throw new ModelError(
        'not-supported',
        'for a sensitivity, the start time cannot use a parameter.',
        givens.start.place,
      );
    const resets = (this.resets = resetsOf(model.events, givens.params, byParams));
    const used = new Set(paramsIn(this.roots));
    const names = [...givens.params.keys()];
    const changing = (this.changing = names.filter((name) => resets.some((values) => values.has(name))));
    const ranging = names.filter((name) => used.has(name) && (byParams || start.ranges(param(name))));
    this.parameters = [...new Set([...changing, ...ranging])];
    this.extended =
      withRespectTo.length > 0 && (precision.bits > QUICK_BITS || resets.some((values) => values.size > 0));

    const size = model.variables.length + this.parameters.length;
    const total = size * (this.extended ? 1 + this.count : 1);
    if (total > MAX_COORDINATES)
      throw new ModelError(
        'size-limit',
        `this proof has ${total} unknowns, and at most ${MAX_COORDINATES} can be enclosed.` +
          (this.extended ? ' A sensitivity in float64, with no resets, needs far fewer.' : ''),
      );
  }

  /** How many variables and changing parameters there are. */
  get count(): number {
    return this.model.variables.length + this.changing.length;
  }

  /** The surfaces of the events. */
  get watches(): Watch[] {
    return (this.cachedWatches ??= this.model.events.length === 0 ? [] : this.watchEvents());
  }

  /** The times of a stepper that a true time may correspond to. */
  onClock(time: Bounds): Bounds {
    return sum(time, around(Q.ZERO, radius(this.startTime)));
  }

  /** A stepper at the start, for a box of the sources. */
  stepper(box: readonly Bounds[] = this.start.box): ProvedStepper {
    const { start, startTime } = this;
    return new ProvedStepper({
      ...this.precision,
      field: this.compiled.field,
      constants: start.constants,
      start: this.extend(start.affine(this.parameters, box)),
      time: middle(startTime),
      timeDoubt: radius(startTime),
      derivative: this.withRespectTo.length > 0 && !this.extended,
    });
  }

  /** The derivative of each of the model's variables with respect to the start of each coordinate. */
  derivativeIn(box: readonly Bounds[], derivative: () => Bounds[][]): Bounds[][] {
    const { variables } = this.model;
    if (!this.extended) return derivative().slice(0, variables.length);
    const size = variables.length + this.parameters.length;
    return variables.map((_, i) => box.slice(this.count + i * size, this.count + (i + 1) * size));
  }

  /**
   * For a box of the sources: what turns derivatives with respect to the coordinates into a row of the sensitivity.
   * A parameter acts through the equations, and through the start values and parameters that are defined from it.
   */
  sensitivity(sources: readonly Bounds[]): (row: readonly Bounds[]) => Bounds[] {
    const { variables } = this.model;
    const handles = this.withRespectTo.map((name) => handleOf(this.givens, name));
    const all = handles.filter((name) => this.givens.params.has(name));
    const names = [...variables, ...all];
    const columns = handles.map((name) => names.indexOf(name));
    const starts = this.start.derivatives(this.parameters, all, sources);
    return (row) => {
      const totals = all.map(() => exactly(Q.ZERO));
      starts.forEach((slopes, l) => slopes.forEach((slope, j) => (totals[j] = sum(totals[j], product(row[l], slope)))));
      return columns.map((j) => (j < variables.length ? row[j] : totals[j - variables.length]));
    };
  }

  /** Throws an `UnprovedStep` if a piecewise function may switch at the start. */
  private get compiled(): Compiled {
    return (this.cachedField ??= this.compile());
  }

  private get roots(): Expression[] {
    const { rates, events } = this.model;
    return [...rates, ...events.flatMap(({ expression }, k) => [expression, ...this.resets[k].values()])];
  }

  /** With the rows of the identity between the state and the parameters, if the state is extended. */
  private extend(start: AffineStart): AffineStart {
    if (!this.extended) return start;
    const { count } = this;
    const insert = (column: readonly Bounds[], diagonal: Exact): Bounds[] => [
      ...column.slice(0, count),
      ...column.slice(0, count).flatMap((_, i) => column.map((_, j) => exactly(i === j ? diagonal : Q.ZERO))),
      ...column.slice(count),
    ];
    return { ...start, centre: insert(start.centre, Q.ONE), columns: start.columns.map((c) => insert(c, Q.ZERO)) };
  }

  private compile(): Compiled {
    const { model, parameters, changing, extended } = this;
    const exponents = [...this.rationalExponents()].map(([name, x]) => `${name} ${x.num}/${x.den}`);
    const key = JSON.stringify([parameters, changing, extended, exponents]);
    const fields = compiled.get(model) ?? new Map<string, Compiled>();
    const known = fields.get(key);
    if (known) return known;

    const roots = this.inCoordinates([...model.rates, ...model.events.map(({ expression }) => expression)]);
    const given = {
      variables: [...model.variables, ...changing],
      rates: [...roots.slice(0, model.rates.length), ...changing.map(() => number(Q.ZERO))],
      parameters: parameters.slice(changing.length),
      watched: roots.slice(model.rates.length),
    };
    const equations = startBranch(given, (expression) => this.rangeAtStart(expression));
    const more = extended ? variationalEquations(equations) : { variables: [], rates: [] };
    const variables = [...equations.variables, ...more.variables];
    const moving = { ...equations, variables, rates: [...equations.rates, ...more.rates] };
    const result = { equations, moving, field: compileField(moving) };
    // Branches depend on the start, so a field that has any is not kept.
    if (equations === given) {
      if (fields.size >= KEPT) fields.clear();
      compiled.set(model, fields.set(key, result));
    }
    return result;
  }

  private inCoordinates(roots: readonly Expression[]): Expression[] {
    const exponents = this.rationalExponents();
    return rewrite(asCoordinates(roots, this.parameters), (node) => {
      const value = node.op === 'param' ? exponents.get(node.name) : undefined;
      return value && number(value, node.place);
    });
  }

  private watchEvents(): Watch[] {
    const { model, start, compiled } = this;
    const bits = workingBits(this.precision.bits);
    const fixed = paramsIn(this.roots).filter((name) => !this.parameters.includes(name));
    const params = new Map(fixed.map((name) => [name, start.constants(param(name), bits)]));
    const { coordinates } = compiled.field;
    const scene = { ...compiled, coordinates, params, bits, timeDoubt: radius(this.startTime) };
    return model.events.map((event, k) => {
      const resets = named([...this.resets[k].keys()], this.inCoordinates([...this.resets[k].values()]));
      const surface = new Surface(event, k, scene, resets);
      const level = ifDefined(() => this.rangeAtStart(surface.level.roots[0])) ?? around(Q.ZERO, Q.ONE);
      const isOn = signOf(level) === 0 && start.isZero(event.expression, model.variables, this.givens.start);
      return { surface, level: isOn ? exactly(Q.ZERO) : level };
    });
  }

  /** The fixed parameters in exponents whose values are rational, so that `x^n` is safe where x is not positive. */
  private rationalExponents(): Map<string, Exact> {
    const fixed = exponentParams(this.roots).filter((name) => !this.parameters.includes(name));
    return new Map(
      fixed.flatMap((name) => {
        const [lo, hi] = this.start.constants(param(name), 64);
        return Q.compare(lo, hi) === 0 ? [[name, Q.reduce(lo)]] : [];
      }),
    );
  }

  private rangeAtStart(expression: Expression): Bounds {
    const { start } = this;
    const bits = workingBits(this.precision.bits);
    if (!(usesOf(expression) & VARYING)) return start.constants(expression, bits);
    const params = paramsIn([expression]);
    const variables = [...this.model.variables, ...this.parameters];
    const bounds = start.bounds([...this.parameters, ...params]);
    const box = {
      variables: named(variables, bounds),
      params: named(params, bounds.slice(variables.length)),
      time: this.startTime,
    };
    return rangesOver([expression], box, bits)[0];
  }
}
