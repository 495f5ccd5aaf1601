/** Events pile up when this many gaps in a row are next to nothing beside the longest. */
const PILE = 4;

/**
 * Where one event's or switch's function is zero, and on which side of it the run is.
 * The side is remembered, not read from the function's value, which near a root is rounding noise.
 * So a root counts once, whichever of two steps finds it.
 */
export class Surface {
  /** -1 or 1, in the order of the run; 0 while the function has been zero throughout. */
  side = 0;
  /** The run lies on the surface, so the function's value is only noise, and leaving the surface is no crossing. */
  onIt = false;

  private sinceLast = 0;
  private longestGap = 0;
  private tinyGaps = 0;

  pass(time: number): void {
    this.sinceLast += time;
  }

  /** Notes a crossing, and tells whether crossings are piling up. */
  pilesUp(bits: number): boolean {
    const gap = this.sinceLast;
    this.sinceLast = 0;
    this.tinyGaps = gap <= this.longestGap * 2 ** -Math.min(bits - 10, 64) ? this.tinyGaps + 1 : 0;
    this.longestGap = Math.max(this.longestGap, gap);
    return this.tinyGaps >= PILE;
  }

  memory(): number[] {
    return [this.side, Number(this.onIt), this.sinceLast, this.longestGap, this.tinyGaps];
  }

  /** Takes its part from the front of a list. */
  restore(memory: number[]): void {
    const [side, onIt, ...gaps] = memory.splice(0, 5);
    [this.side, this.onIt] = [side, onIt === 1];
    [this.sinceLast, this.longestGap, this.tinyGaps] = gaps;
  }
}
