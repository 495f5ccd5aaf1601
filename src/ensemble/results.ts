/** What an ensemble returns. */
import { mergeNotes, type Note } from '../support/notes.js';
import { counted } from '../support/words.js';
import { gatherNotes } from './member-notes.js';
import { keyOf, type Member } from './members.js';
import type { Store } from './store.js';

/** A number as text; in an enclosure, its two bounds. */
type Text<Enclosed> = Enclosed extends true ? readonly [lo: string, hi: string] : string;
type Texts<Enclosed> = Readonly<Record<string, Text<Enclosed>>>;

export interface PrintedSample<Enclosed> {
  readonly t: Text<Enclosed>;
  readonly state: Texts<Enclosed>;
  /** On a grid: each field along the nodes. */
  readonly fields?: Readonly<Record<string, readonly Text<Enclosed>[]>>;
  readonly sensitivity?: Readonly<Record<string, Texts<Enclosed>>>;
}

/** A run as `--format json` prints it. */
export interface PrintedRun<Enclosed = false> extends PrintedSample<Enclosed> {
  readonly initial: Texts<Enclosed>;
  readonly params: Texts<Enclosed>;
  /** On a grid: the nodes of each axis. */
  readonly grid?: Readonly<Record<string, readonly Text<Enclosed>[]>>;
  /** The start values and parameters that boundary conditions or constraints have decided. */
  readonly found?: readonly string[];
  readonly stats: { readonly steps: number };
  readonly stoppedBy?: string;
  readonly samples: readonly PrintedSample<Enclosed>[];
  readonly events: readonly (PrintedSample<Enclosed> & { readonly name: string })[];
  readonly invariants: Readonly<Record<string, { readonly initial: Text<Enclosed>; readonly drift: Text<Enclosed> }>>;
  readonly notes: readonly Note[];
}

export type MemberResult<Enclosed = false> = Member &
  (
    | { readonly status: 'done'; readonly result: PrintedRun<Enclosed> }
    | {
        readonly status: 'failed';
        readonly error: { readonly code: string; readonly message: string };
        /** The run as far as it went, if it began. */
        readonly partial?: PrintedRun<Enclosed>;
      }
    | { readonly status: 'missing' }
  );

/** The members in their order. Each is read when the iteration reaches it, so results need not fit in memory. */
export interface Ensemble<Enclosed = false> extends Iterable<MemberResult<Enclosed>> {
  /** The numbers of the members of each status, counted from 1. */
  readonly done: readonly number[];
  readonly failed: readonly number[];
  readonly missing: readonly number[];
  /** How many members were taken from earlier runs. */
  readonly reused: number;
  /** How many lines of the folder were torn or damaged, and passed over. */
  readonly damaged: number;
  /** On the model, the table and the folder, and then those of the members, with their numbers. */
  readonly notes: readonly Note[];
}

function damageNotes(lines: number): Note[] {
  const message = `passed over ${counted(lines, 'torn or damaged line')} of results.`;
  return lines > 0 ? [{ code: 'damaged-results', message }] : [];
}

/** `notes` are those on the input. */
export function resultsOf<Enclosed>(
  members: readonly Member[],
  store: Store,
  reused: number,
  notes: readonly Note[],
): Ensemble<Enclosed> {
  const numbers = { done: [] as number[], failed: [] as number[], missing: [] as number[] };
  const general = new Set(notes.map(({ message }) => message));
  const notesByMember = new Map<number, readonly Note[]>();
  for (const one of members) {
    const key = keyOf(one);
    numbers[store.status(key)].push(one.member);
    const own = store.notes(key)?.filter(({ message }) => !general.has(message));
    if (own) notesByMember.set(one.member, own);
  }
  return {
    ...numbers,
    reused,
    damaged: store.damaged,
    notes: mergeNotes(notes, damageNotes(store.damaged), gatherNotes(notesByMember)),
    *[Symbol.iterator]() {
      for (const member of members) {
        const key = keyOf(member);
        yield { ...member, status: store.status(key), ...store.outcome(key) } as MemberResult<Enclosed>;
      }
    },
  };
}
