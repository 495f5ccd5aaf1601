/** From a model's text to the model. docs/language.md describes the language. */
import { InputError, ModelError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import { assemble } from './assemble.js';
import { checkModel } from './check.js';
import { misreadings } from './misreadings.js';
import type { Model } from './model.js';
import { preprocess } from './preprocess.js';
import { readStatements } from './read-statement.js';
import { Scope } from './scope.js';
import type { Program } from './syntax.js';
import { tokenize } from './tokens.js';

export interface ParseOptions {
  /** The name under which messages cite the text. */
  readonly file?: string;
  /** Takes over a text that has a `grid` statement. */
  readonly expandGrid?: (program: Program) => Model;
}

export function parseProgram(text: string, file = 'model'): Program {
  if (typeof text !== 'string')
    throw new InputError(
      'invalid-model',
      `a model must be given as text, not as ${text === null ? text : typeof text}.`,
    );
  if (text.length > LIMITS.characters) throw tooLarge(LIMITS.characters, 'characters');
  const source = { name: file, text: text.replace(/^\ufeff/, '') };
  const tokens = tokenize(source, preprocess(source));
  const statements = readStatements(tokens);
  return { source, statements, notes: misreadings(tokens, statements) };
}

export function parseModel(text: string, { file, expandGrid }: ParseOptions = {}): Model {
  const program = parseProgram(text, file);
  const grid = program.statements.find(({ kind }) => kind === 'grid');
  if (!grid) return checkModel(assemble(new Scope(program.statements), program.notes));
  if (!expandGrid) throw new ModelError('not-supported', 'a model with a grid cannot be used here.', grid.place);
  return expandGrid(program);
}

export function isModel(x: unknown): x is Model {
  if (typeof x !== 'object' || x === null) return false;
  const { variables, rates, params, initial } = x as Partial<Model>;
  return Array.isArray(variables) && Array.isArray(rates) && params instanceof Map && initial instanceof Map;
}
