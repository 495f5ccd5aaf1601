import type { Model } from '../model/model.js';
import type { Note } from '../support/notes.js';
import { listed } from '../support/words.js';
import type { Givens } from './givens.js';

/** The notes of a result that follows one solution: those on the model's text, and on ranges, of which it takes the middle. */
export function startNotes(
  model: Model,
  { initial, params, enclosed }: Pick<Givens<unknown>, 'initial' | 'params' | 'enclosed'>,
  advice = 'enclose follows a whole range, and ensemble a list of values.',
): Note[] {
  const ranging = [...initial, ...params].flatMap(([name, { range }]) => (range ? [name] : []));
  const notes = [...(model.textNotes ?? [])];
  if (ranging.length === 0 || enclosed) return notes;
  const subject = ranging.length > 1 ? 'are ranges, and the middle of each' : 'is a range, and its middle';
  return [
    ...notes,
    {
      code: 'middle-of-range',
      message: `${listed(ranging)} ${subject} was taken. ${advice}`,
    },
  ];
}
