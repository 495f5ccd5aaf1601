import type { FunctionName } from '../arithmetic/arithmetic.js';
import type { Exact } from '../arithmetic/exact.js';
import type { Expression } from '../model/expression.js';
import type { Place } from '../support/place.js';

/** The index of a series. The state variables come first, and operation `i` fills slot `tape.states + i`. */
export type Slot = number;

/** An index into `tape.scalars`. */
export type Scalar = number;

/** `factor * slot`, negated if `negative`. With no factor it costs no multiplication. */
export interface Term {
  readonly slot: Slot;
  readonly factor?: Scalar;
  readonly negative: boolean;
}

export type Primitive =
  | { readonly kind: 'time' }
  | { readonly kind: 'linear'; readonly terms: readonly Term[]; readonly constant?: Scalar }
  | { readonly kind: 'product'; readonly a: Slot; readonly b: Slot }
  /** The sum of the squares of one or more series. */
  | { readonly kind: 'squares'; readonly args: readonly Slot[] }
  | { readonly kind: 'quotient'; readonly a: Slot; readonly b: Slot }
  /**
   * `a^exponent`, with the exponent in lowest terms and not a natural number. It needs `a > 0`, or `a != 0` if the
   * exponent is whole or `odd` is set. `odd` means `cbrt(a)^(3 exponent)`.
   */
  | { readonly kind: 'power'; readonly a: Slot; readonly exponent: Exact; readonly odd?: boolean }
  /** `u = name(...args)` with `u' = sum of companions[k] * args[k]'`. Only `atan2` has two arguments. */
  | {
      readonly kind: 'chain';
      readonly name: FunctionName | 'atan2';
      readonly args: readonly Slot[];
      readonly companions: readonly Slot[];
    }
  /** `u = name(a)` with `companion * u' = a'`. */
  | { readonly kind: 'inverse-chain'; readonly name: FunctionName; readonly a: Slot; readonly companion: Slot };

/** Operands are earlier slots. A companion may be any slot, since it is read only at lower orders. */
export type Operation = Primitive & {
  /** Every coefficient above this order is zero; Infinity unless the series is a polynomial in time. */
  readonly degree: number;
  /** What the user wrote, for messages: `sqrt`, `log`, `/`, `^`. */
  readonly label?: string;
  readonly place?: Place;
};

/** A system of equations as a flat list of operations on Taylor series. It holds no value of any arithmetic. */
export interface Tape {
  readonly states: number;
  readonly operations: readonly Operation[];
  /** Operations from this index on serve only `values`, so they are run at order 0 alone and have no companions (-1). */
  readonly seriesCount: number;
  /** Constant expressions of numbers and parameters, evaluated once for a run. */
  readonly scalars: readonly Expression[];
  /** The derivative of each state variable. */
  readonly rates: readonly Slot[];
  /** Further series that are wanted along each step, such as event functions. */
  readonly outputs: readonly Slot[];
  /** Quantities that are wanted only at the ends of steps, such as invariants. */
  readonly values: readonly Slot[];
}

/** The slot that must not vanish for an operation to have a series. */
export function divisorOf(operation: Operation): Slot | undefined {
  if (operation.kind === 'quotient') return operation.b;
  if (operation.kind === 'power') return operation.a;
  return operation.kind === 'inverse-chain' && operation.companion >= 0 ? operation.companion : undefined;
}
