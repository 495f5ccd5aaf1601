import { cite, excerpt, positionOf, type Place, type Position } from './place.js';

/** Every failure of the library. `code` is stable; the message is for people and may change. */
export class TaylorjetError extends Error {
  readonly code: string;
  /** The message without its place. */
  readonly reason: string;
  /** Where in the model's text the cause lies, if one expression is at fault. */
  readonly position?: Position;

  constructor(code: string, reason: string, place?: Place) {
    super(place ? `${cite(place)}: ${reason}\n${excerpt(place)}` : reason);
    this.name = new.target.name;
    this.code = code;
    this.reason = reason;
    if (place) this.position = positionOf(place);
  }
}

/** An option, a value or a file is wrong, so nothing was computed. The command exits with status 2. */
export class InputError extends TaylorjetError {}

/** The model is wrong. */
export class ModelError extends InputError {}

export type ArithmeticFault = 'division-by-zero' | 'domain' | 'irrational' | 'overflow' | 'size-limit';

/** An operation has no result in its arithmetic. */
export class ArithmeticError extends TaylorjetError {
  declare readonly code: ArithmeticFault;

  constructor(code: ArithmeticFault, reason: string, place?: Place) {
    super(code, reason, place);
  }
}

/** Undefined if some operation has no result. */
export function ifDefined<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ArithmeticError) return undefined;
    throw error;
  }
}
