/**
 * An engine refuses a BigInt past a length of its own: 2^20 bits in Firefox and Safari, and 2^30 in Chrome and Node.
 * The operations that make one longer turn that refusal into our error. A `try` costs nothing until it throws.
 */
import { ArithmeticError } from '../support/errors.js';

/** The words of SpiderMonkey, JavaScriptCore and V8. */
const REFUSAL = /BigInt is too large|BigInt generated from this operation is too big|Maximum BigInt size/;

/** What to throw in place of an error that was caught around work on BigInts. */
export function sizeLimitOr(error: unknown): unknown {
  // SpiderMonkey throws a bare string when the text of a BigInt is too long.
  if (error !== 'out of memory' && !(error instanceof RangeError && REFUSAL.test(error.message))) return error;
  return new ArithmeticError(
    'size-limit',
    'a number is too long, too large or too small for the integers of this JavaScript engine',
  );
}

export function withinSizeLimit<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** The integer that a sign and decimal digits stand for. */
export function parseInteger(text: string): bigint {
  return withinSizeLimit(() => BigInt(text));
}
