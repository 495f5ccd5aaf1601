/** What the user must know about a result that is given all the same. `code` is stable; the message may change. */
export interface Note {
  readonly code: string;
  readonly message: string;
}

/** The notes of several sources in their order, each once. */
export function mergeNotes(...lists: readonly (readonly Note[])[]): Note[] {
  return [...new Map(lists.flat().map((note) => [note.message, note])).values()];
}
