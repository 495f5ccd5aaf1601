import * as Q from '../../arithmetic/exact.js';
import type { Clock } from '../../jet/clock.js';
import type { ModelEvent } from '../../model/model.js';
import type { Note } from '../../support/notes.js';
import type { StepCrossings } from './location/crossings.js';
import { firesOn } from './firing.js';
import type { Sides } from './sides.js';
import { eventAtStart, eventNearEnd, notLocated, uncertain } from './words.js';

const NOT_LOCATED = 'switches-not-located';

/** What a run's events and switches leave in doubt. */
export class EventNotes {
  /** At most one of each code for each surface. */
  byKey = new Map<string, Note>();

  constructor(
    private readonly events: readonly ModelEvent[],
    private readonly clock: Clock,
  ) {}

  /** Whether the run has given up locating the switches in its rates. */
  get isUnlocated(): boolean {
    return this.byKey.has(NOT_LOCATED);
  }

  stopLocating(): void {
    this.byKey.set(NOT_LOCATED, notLocated(this.clock.now()));
  }

  /** To be called when the run leaves a surface that it lay on, to this side. */
  leave(surface: number, side: number): void {
    const { clock } = this;
    const event = this.events.at(surface);
    if (event && clock.accepted === 0 && firesOn(event, side, clock.direction))
      this.add(surface, eventAtStart(event, clock.now()));
  }

  /** To be called for each step, with the part of it that is kept. */
  review<T>(step: StepCrossings<T>, sides: Sides<T>, until: Q.Exact): void {
    const { clock, byKey } = this;
    const lands = clock.lands && Q.compare(until, Q.ONE) === 0;
    for (const scan of step.scans) {
      const event = this.events.at(scan.surface);
      const doubt = event || sides.isAbrupt(scan.surface) ? step.doubtOf(scan, until) : undefined;
      if (doubt) this.add(scan.surface, uncertain(event ?? sides.switchOf(scan.surface), doubt.time, doubt.log2Width));
      if (!event) continue;
      if (byKey.size > 0) byKey.delete(`event-near-end ${scan.surface}`);
      const side = lands ? step.imminentSide(scan) : 0;
      if (side !== 0 && firesOn(event, side, clock.direction))
        this.add(scan.surface, eventNearEnd(event, step.piece.end));
    }
  }

  private add(surface: number, note: Note): void {
    const key = `${note.code} ${surface}`;
    if (!this.byKey.has(key)) this.byKey.set(key, note);
  }
}
