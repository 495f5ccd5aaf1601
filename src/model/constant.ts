/** Numbers that come from options and flags, and the values of constant expressions. */
import { parseDecimal } from '../arithmetic/decimal-text.js';
import { exactOf, type Numeric } from '../arithmetic/numeric.js';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { number, type Expression } from './expression.js';
import { between, checkConstant, isRange, resolveGiven } from './given.js';
import { parseValue } from './misreadings.js';
import type { Given } from './model.js';
import { Scope } from './scope.js';

export { constantBounds, constantSign, constantValues } from './constant-value.js';
export { exactValue, exactValuer, type Params } from './exact-value.js';
export { givenValues } from './given-values.js';

function labelled<Value>(label: string, compute: () => Value): Value {
  try {
    return compute();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError('invalid-number', `${label}: ${error.reason}`);
  }
}

function givenOfText(text: string, label: string, mayBeRange: boolean): Given {
  if (text.length > LIMITS.numberLength)
    throw new InputError('size-limit', `it has more than ${LIMITS.numberLength} characters.`);
  const decimal = parseDecimal(text);
  if (decimal) return { value: number(decimal) };
  if (/^\s*[-+]?(nan|inf|infinity)\s*$/i.test(text))
    throw new InputError('invalid-number', `${text} is not a finite number.`);
  const scope = new Scope([]);
  try {
    const syntax = parseValue({ name: label, text });
    if (mayBeRange) return resolveGiven(scope, syntax, 'the value');
    if (isRange(syntax)) throw new InputError('invalid-number', 'a range cannot stand here.');
    return { value: checkConstant(scope.resolve(syntax), 'the value') };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
    throw new InputError(error.code, `${shown} is not a number or a constant expression: ${error.reason}`);
  }
}

/** A number, or a constant expression such as `"8/3"` or `"2*pi"`. `label` names the option in messages. */
export function constantOf(value: Numeric, label = 'value'): Expression {
  return labelled(label, () =>
    typeof value === 'string' ? givenOfText(value, label, false).value : number(exactOf(value)),
  );
}

/** Like `constantOf`, but it also takes a range: a pair, `"1 +- 1e-6"` or `"[0.9, 1.1]"`. */
export function givenOf(value: Numeric | readonly [Numeric, Numeric], label: string): Given {
  if (typeof value === 'string') return labelled(label, () => givenOfText(value, label, true));
  if (!Array.isArray(value)) return { value: constantOf(value as Numeric, label) };
  if (value.length !== 2) throw new InputError('invalid-number', `${label}: a range has two ends, as in [0.9, 1.1].`);
  return between(constantOf(value[0], label), constantOf(value[1], label), label);
}
