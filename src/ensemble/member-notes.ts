/** The notes of an ensemble's members, gathered so that a thousand members do not make a thousand notes. */
import { cached } from '../support/cached.js';
import type { Note } from '../support/notes.js';
import { numberRanges } from '../support/words.js';

/** So many different messages of one code are given. */
const MOST_OF_A_CODE = 5;

const named = (members: readonly number[]): string => `member${members.length > 1 ? 's' : ''} ${numberRanges(members)}`;

/** `notesByMember` has each member that has been run. A note that all of them have names none. */
export function gatherNotes(notesByMember: ReadonlyMap<number, readonly Note[]>): Note[] {
  const byCode = new Map<string, Map<string, number[]>>();
  for (const [member, notes] of notesByMember)
    for (const { code, message } of notes) {
      const byMessage = cached(byCode, code, () => new Map());
      cached(byMessage, message, () => []).push(member);
    }
  return [...byCode].flatMap(([code, byMessage]) => {
    const groups = [...byMessage];
    const messages = groups
      .slice(0, MOST_OF_A_CODE)
      .map(([message, members]) => (members.length === notesByMember.size ? message : `${named(members)}: ${message}`));
    const others = [...new Set(groups.slice(MOST_OF_A_CODE).flatMap(([, members]) => members))].sort((a, b) => a - b);
    if (others.length > 0)
      messages.push(`${named(others)}: more notes of this kind (${code}) are with their results in JSON.`);
    return messages.map((message) => ({ code, message }));
  });
}
