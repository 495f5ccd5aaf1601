/**
 * A kernel gets the time rounded to its arithmetic, so at t = 1e9 a double has lost seven digits of the phase of cos(t).
 * Here t becomes the start, which is folded into the constants exactly, plus a variable that counts from zero.
 */
import { isReal } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { difference, isZero, negation, ONE, product, quotient, sum, ZERO } from '../model/algebra.js';
import { exactValue } from '../model/constant.js';
import { apply, fold, number, variable, type Expression } from '../model/expression.js';
import { USES, usesOf, VARYING } from '../model/graph.js';
import type { Model } from '../model/model.js';
import type { Note } from '../support/notes.js';
import type { Problem } from './problem.js';
import { rootsOf, systemOf, withRoots } from './system.js';

/** A start under 2^LATE costs too few digits to be worth a variable, and a tape of its own. */
const LATE = 10;
/** Each degree of a power of the time costs a product. */
const MOST_DEGREE = 8;
/** No model can have this name. */
export const ELAPSED = 'the time since the start';

/** `offset + rest`, where the offset is constant. */
interface Split {
  readonly offset: Expression;
  readonly rest: Expression;
  /** Whether the start is in the offset. */
  readonly late: boolean;
  /** The sum, as it is to be computed. */
  readonly whole: Expression;
}

function late(offset: Expression, rest: Expression): Split {
  const exact = usesOf(offset) === 0 ? exactValue(offset) : undefined;
  const folded = exact ? number(exact) : offset;
  return { offset: folded, rest, late: true, whole: sum([rest, folded]) };
}

function plain(whole: Expression): Split {
  const varies = usesOf(whole) & VARYING;
  return { offset: varies ? ZERO : whole, rest: varies ? whole : ZERO, late: false, whole };
}

function times(a: Split, b: Split): Split {
  return late(product(a.offset, b.offset), sum([product(a.offset, b.rest), product(a.rest, b.whole)]));
}

/** An operation of which some argument holds the start. */
function combine(node: Expression, args: readonly Split[]): Split | undefined {
  const { op, place } = node;
  const [a, b] = args;
  if (op === 'add') return late(sum(args.map(({ offset }) => offset)), sum(args.map(({ rest }) => rest)));
  if (op === 'neg') return late(negation(a.offset), negation(a.rest));
  if (op === 'div' && isZero(b.rest)) return late(quotient(a.offset, b.whole, place), quotient(a.rest, b.whole, place));
  const varying = args.filter(({ rest }) => !isZero(rest));
  if (op === 'mul' && varying.length === 1) {
    const factor = args.reduce((all, arg) => (arg === varying[0] ? all : product(all, arg.whole)), ONE);
    return late(product(factor, varying[0].offset), product(factor, varying[0].rest));
  }
  if (op === 'mul' && a.late && b.late) return times(a, b);
  const exponent = op === 'pow' && usesOf(b.whole) === 0 ? exactValue(b.whole) : undefined;
  const degree = exponent && Q.isInteger(exponent) ? Q.toDouble(exponent) : 0;
  if (degree >= 1 && degree <= MOST_DEGREE) return Array<Split>(degree).fill(a).reduce(times);
  if (op === 'sin' || op === 'cos' || op === 'tan') {
    const phase = apply('atan2', [apply('sin', [a.offset], place), apply('cos', [a.offset], place)], place);
    return plain({ ...node, args: [sum([a.rest, phase])] });
  }
  if (op !== '<' && op !== '<=' && op !== '==') return undefined;
  return plain({ ...node, args: [late(difference(a.offset, b.offset), difference(a.rest, b.rest)).whole, ZERO] });
}

function expressionsOf(model: Model): Expression[] {
  const resets = model.events.flatMap((event) => event.resets.map(({ expression }) => expression));
  return [...rootsOf(systemOf(model)), ...resets];
}

function readsTime(model: Model): boolean {
  return expressionsOf(model).some((root) => usesOf(root) & USES.time);
}

function fromStart(model: Model, start: Q.Exact, position: number): Model {
  const system = systemOf(model);
  const roots = fold<Split>(expressionsOf(model), (node, args) => {
    if (node.op === 'time') return late(number(start), variable(ELAPSED));
    if (args.every(({ whole }, i) => whole === node.args[i])) return plain(node);
    const combined = args.some((arg) => arg.late) ? combine(node, args) : undefined;
    return combined ?? plain({ ...node, args: args.map(({ whole }) => whole) });
  });
  const wholes = roots.map(({ whole }) => whole);
  const resets = wholes.splice(rootsOf(system).length).values();
  const { rates, outputs, values } = withRoots(system, wholes);
  return {
    ...model,
    variables: model.variables.toSpliced(position, 0, ELAPSED),
    rates: rates.toSpliced(position, 0, ONE),
    events: model.events.map((event, i) => ({
      ...event,
      expression: outputs[i],
      resets: event.resets.map(({ name }) => ({ name, expression: resets.next().value as Expression })),
    })),
    invariants: model.invariants.map((invariant, i) => ({ ...invariant, expression: values[i] })),
  };
}

const latest = new WeakMap<Model, { start: Q.Exact; model: Model }>();

/** The problem with a further variable, by default after its own, if it starts late and reads the time. */
export function inLocalTime<T>(problem: Problem<T>, position = problem.model.variables.length): Problem<T> {
  const { model, start, point } = problem;
  const A = problem.constants.arithmetic;
  if (Q.log2Abs(start) < LATE || !isReal(A) || A.bits === Infinity) return problem;
  if (!readsTime(model)) return problem;
  let made = latest.get(model);
  if (!made || Q.compare(made.start, start) !== 0)
    latest.set(model, (made = { start, model: fromStart(model, start, position) }));
  return {
    ...problem,
    model: made.model,
    point: { state: point.state.toSpliced(position, 0, A.zero), residue: point.residue.toSpliced(position, 0, A.zero) },
  };
}

/** For a problem that still reads the time as it is. `tolerance` is log2 of the error that the caller expects of a step. */
export function lateStartNotes({ model, start, constants }: Problem<unknown>, tolerance: number): Note[] {
  const lost = Q.log2Abs(start) - constants.arithmetic.bits - tolerance;
  if (!(lost >= LATE) || !readsTime(model)) return [];
  const message =
    `the equations read the time, which is so large that its rounding may cost about ${Math.round(lost * Math.log10(2))} digits. ` +
    'Count the time from the start, or use more digits.';
  return [{ code: 'late-start', message }];
}
