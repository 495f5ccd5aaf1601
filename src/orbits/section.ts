import { difference } from '../model/algebra.js';
import type { Expression } from '../model/expression.js';
import { USES, usesOf } from '../model/graph.js';
import { parseValue } from '../model/misreadings.js';
import type { Model, ModelEvent } from '../model/model.js';
import { printModel } from '../model/print.js';
import { Scope } from '../model/scope.js';
import { parseProgram } from '../model/text.js';
import { InputError } from '../support/errors.js';

/** The surface on which an orbit's point is given. */
export interface Section extends Pick<ModelEvent, 'expression' | 'direction'> {
  /** As an equation, or as the name of an event. */
  readonly text: string;
}

/** In the model's own text where it has one, so that named expressions can be used. */
function resolve(model: Model, equation: string): Expression {
  const own = model.grid ? undefined : model.places?.get(model.variables[0])?.source.text;
  const scope = new Scope(parseProgram(own ?? printModel({ ...model, grid: undefined })).statements);
  const sides = equation.split('=').map((text) => {
    const syntax = parseValue({ name: 'section', text });
    return scope.resolve(syntax);
  });
  return difference(sides[0], sides[1]);
}

export function readSection(model: Model, option: unknown): Section {
  const text = typeof option === 'string' ? option.trim() : '';
  const [, equation, direction = 'both'] = /^([^=]+=[^=]+?)(?:\s(rising|falling))?$/.exec(text) ?? [];
  const fail = (reason: string): never => {
    throw new InputError('invalid-option', `the section ${JSON.stringify(String(option))} ${reason}`);
  };
  const event = model.events.find(({ name }) => name === text);
  if (!event && !equation) fail('is neither an equation, such as z = 27, nor the name of an event.');
  let section: Section;
  try {
    section = event
      ? { ...event, text }
      : {
          expression: resolve(model, equation),
          direction: direction as Section['direction'],
          text: equation.trim().replace(/\s*=\s*/, ' = '),
        };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return fail(`cannot be read: ${error.reason}`);
  }
  if ((usesOf(section.expression) & ~USES.param) !== USES.variable) fail('must use the variables, and not the time.');
  return section;
}
