/** Statements such as `u(x, 0) = sin(pi*x)`. */
import { difference, sum } from '../model/algebra.js';
import { postOrder, type Expression } from '../model/expression.js';
import { between, checkConstant } from '../model/given.js';
import type { Given } from '../model/model.js';
import { sameTimeTest, substituteTime } from '../model/other-times.js';
import type { EquationStatement, Syntax } from '../model/syntax.js';
import { ModelError } from '../support/errors.js';
import type { Place } from '../support/place.js';
import type { Notation } from './notation.js';

export interface Profile {
  readonly field: string;
  readonly level: number;
  readonly time: Expression;
  /** The start value at a node, where `sample` gives an expression's value there. */
  readonly given: (sample: (expression: Expression) => Expression) => Given;
  readonly place: Place;
}

/** Undefined if the statement is not about a field at a fixed time. */
export function readProfile({ left, right, guess, place }: EquationStatement, notation: Notation): Profile | undefined {
  const { scope, continuum } = notation;
  if (guess) throw new ModelError('misplaced-guess', 'a field on a grid takes no guess. Write "=".', place);
  const spelt = left.kind === 'call' ? notation.fieldOf(left) : undefined;
  if (left.kind !== 'call' || !spelt) return undefined;
  const { positions, time } = notation.argumentsOf(left, (syntax) => scope.resolve(syntax));
  if (time.op === 'time') return undefined;
  const form = `${spelt.base}(${continuum.axes.join(', ')}, 0) = ...`;
  if (positions.some(Boolean) || spelt.space.some(Boolean))
    throw new ModelError(
      'bad-condition',
      `a start value gives a field on the whole grid, as in ${form}. A boundary condition holds at every time t.`,
      place,
    );
  checkConstant(time, 'the time of a start value');

  const known = (syntax: Syntax): Expression => {
    const value = scope.resolve(syntax);
    const isUnknown = (node: Expression): boolean =>
      node.op === 'at' || (node.op === 'variable' && !continuum.quantityOf(node));
    const fault = continuum.mentions(value)[0] ?? postOrder([value]).find(isUnknown);
    if (fault)
      throw new ModelError(
        'not-constant',
        'a start value can depend only on the position and on parameters.',
        fault.place,
      );
    return value;
  };
  const isInterval = right.kind === 'list' && right.items.length === 2;
  const parts = (right.kind === 'plus-minus' ? [right.centre, right.radius] : isInterval ? right.items : [right]).map(
    known,
  );
  const given: Profile['given'] = (sample) => {
    const [a, b] = substituteTime(parts.map(sample), time);
    if (!b) return { value: a };
    const label = `the start value of ${spelt.base}`;
    return isInterval
      ? between(a, b, label, place)
      : { ...between(difference(a, b), sum([a, b]), label, place), value: a };
  };
  return { field: spelt.base, level: spelt.time, time, given, place };
}

/** The one time at which all start values are given. `ordinary` is that of the variables off the grid, if any have one. */
export function commonStart(profiles: readonly Profile[], ordinary?: Expression): Expression | undefined {
  const start = ordinary ?? profiles[0]?.time;
  const isStart = sameTimeTest(start);
  for (const { time, place } of profiles)
    if (!isStart(time))
      throw new ModelError('bad-condition', 'on a grid, all start values must be given at one time.', place);
  return start;
}
