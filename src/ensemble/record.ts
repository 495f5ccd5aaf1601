/** The lines of a file of results. docs/ensembles.md describes the format. */
import { isIdentity, type Identity } from '../api/identity.js';
import { InputError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { isFields, isIntact, seal, type Fields } from '../support/sealed.js';
import type { Member } from './members.js';

const FORMAT = 'taylorjet-ensemble';
const VERSION = 1;

/** The first line: what the records under it were computed from. */
export interface Header extends Identity {
  /** What a member may set. */
  readonly names: readonly string[];
  readonly checksum: string;
}

/** A result, or why there is none. */
export interface Outcome {
  readonly result?: Fields;
  readonly error?: { readonly code: string; readonly message: string };
  /** The failed run as far as it went. */
  readonly partial?: Fields;
}

export function headerOf(identity: Identity, names: readonly string[]): Header {
  return seal({ format: FORMAT, version: VERSION, ...identity, names });
}

/** What is kept at hand of each outcome, while the rest may lie in a file. */
export interface Summary {
  readonly failed: boolean;
  readonly notes: readonly Note[];
}

export interface MemberRecord extends Summary {
  readonly line: string;
}

const NO_NOTES: readonly Note[] = [];

function isNote(value: unknown): value is Note {
  return isFields(value) && typeof value.code === 'string' && typeof value.message === 'string';
}

/** A stored run may have no key for them. */
export function notesIn(run?: Fields): readonly Note[] {
  return Array.isArray(run?.notes) && run.notes.length > 0 ? run.notes.filter(isNote) : NO_NOTES;
}

export function summaryOf({ result, error, partial }: Outcome): Summary {
  return { failed: error !== undefined, notes: notesIn(result ?? partial) };
}

export function recordOf(study: string, set: Member['set'], outcome: Outcome): MemberRecord {
  return { line: JSON.stringify(seal({ set, ...outcome, study })), ...summaryOf(outcome) };
}

/** Undefined if the line is no whole header. */
export function readHeader(line: Fields, file: string): Header | undefined {
  if (line.format !== FORMAT) return undefined;
  if (typeof line.version === 'number' && line.version > VERSION)
    throw new InputError(
      'invalid-results',
      `${file} has version ${line.version} of the format, and needs a later release of taylorjet.`,
    );
  const { names } = line;
  const named = Array.isArray(names) && names.every((name) => typeof name === 'string');
  return line.version === VERSION && isIntact(line) && isIdentity(line) && named
    ? (line as Fields & Header)
    : undefined;
}

/** Whether a line is a whole record, made under this header. */
export function isRecord(line: Fields, { checksum }: Header): line is Fields & Outcome & Pick<Member, 'set'> {
  const { study, set, result, error } = line;
  const told = isFields(error) ? typeof error.message === 'string' : error === undefined && isFields(result);
  return study === checksum && isFields(set) && told && isIntact(line);
}
