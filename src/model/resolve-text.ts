import { InputError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import type { Expression } from './expression.js';
import { parseValue } from './misreadings.js';
import type { Scope } from './scope.js';

/** An expression that an option gives as text, in the names of a model. Messages cite it as `label`. */
export function resolveText(scope: Scope, text: unknown, label: string): Expression {
  if (typeof text !== 'string')
    throw new InputError('invalid-option', `the ${label} must be an expression in a string.`);
  if (text.length > LIMITS.characters) throw tooLarge(LIMITS.characters, 'characters');
  const syntax = parseValue({ name: label, text });
  return scope.resolve(syntax);
}
