import { cite, type Place } from './place.js';

/** What the user must know about a result that is given all the same. `code` is stable; the message may change. */
export interface Note {
  readonly code: string;
  readonly message: string;
}

/** A note on a place in a text. */
export function noteAt(place: Place, code: string, text: string): Note {
  return { code, message: `${cite(place)}: ${text}` };
}

/** The notes of several sources in their order, each once. */
export function mergeNotes(...lists: readonly (readonly Note[])[]): Note[] {
  return [...new Map(lists.flat().map((note) => [note.message, note])).values()];
}

/** A result that is a list. Its notes are no item, so loops, comparisons and JSON see the list alone. */
export type NotedList<Item> = Item[] & { readonly notes: readonly Note[] };

export function notedList<Item>(items: Item[], notes: readonly Note[]): NotedList<Item> {
  return withHiddenNotes(items, notes);
}

/** For a result whose keys are all items or names. */
export function withHiddenNotes<Result extends object>(
  result: Result,
  notes: readonly Note[],
): Result & { readonly notes: readonly Note[] } {
  return Object.defineProperty(Object.assign(result, { notes }), 'notes', { enumerable: false });
}
