import type { Note } from '../support/notes.js';
import type { Place } from '../support/place.js';
import type { Expression } from './expression.js';

/** A start value or a parameter's value. Its expressions are constant, and may use parameters. */
export interface Given {
  /** The middle, for a range. */
  readonly value: Expression;
  readonly range?: readonly [Expression, Expression];
  /** Marked `~`: a solver may adjust it. */
  readonly guess?: boolean;
  /** An `extern` parameter, which the caller must set. Its value is the parameter itself, and evaluating that fails. */
  readonly unset?: boolean;
}

/** Settings that a file for `taylor` carries, as constants. The caller's options come before them. */
export interface Defaults {
  readonly to?: Expression;
  /** Relative. */
  readonly tolerance?: Expression;
  readonly absoluteTolerance?: Expression;
  /** No text sets this: `taylor` reads its `step_size` only when its step control is off. */
  readonly step?: Expression;
  /** The run ends without error after this many steps, if `to` has not come first. */
  readonly steps?: Expression;
}

export interface NamedExpression {
  readonly name: string;
  readonly expression: Expression;
}

export interface ModelEvent {
  readonly name: string;
  /** The event is where this is zero. */
  readonly expression: Expression;
  readonly direction: 'rising' | 'falling' | 'both';
  readonly stop: boolean;
  /** New values of state variables or parameters, all computed from the values before the event. */
  readonly resets: readonly NamedExpression[];
  readonly place?: Place;
}

export interface Hamiltonian {
  readonly coordinates: readonly string[];
  readonly momenta: readonly string[];
  readonly expression: Expression;
}

/** A field, or one of its derivatives in time, along a grid. The last axis runs fastest. */
export interface GridField {
  /** `u`, `u_t` */
  readonly name: string;
  /** The name of each node's value, such as `u[3]`. Those that boundary conditions fix are not variables. */
  readonly entries: readonly string[];
  readonly values: readonly Expression[];
}

/** What a model that came from a partial differential equation keeps of it. */
export interface GridLayout {
  readonly axes: readonly { readonly name: string; readonly nodes: readonly Expression[] }[];
  readonly fields: readonly GridField[];
  /** The flux limiter in the rates, which the Taylor method refuses. */
  readonly limiter?: string;
  readonly place: Place;
}

/** A first-order system `variables[i]' = rates[i]`, and all else that a text or a builder said. It never changes. */
export interface Model {
  /** In the order of their equations; `x'' = ...` gives `x`, then `x'`. */
  readonly variables: readonly string[];
  /** @internal */
  readonly rates: readonly Expression[];
  /** The keys are the names of the parameters. The form of the values may change. */
  readonly params: ReadonlyMap<string, Given>;
  /** @internal The time of the start values; a constant. */
  readonly start: Expression;
  /** @internal Start values by variable. Those missing come from the caller. */
  readonly initial: ReadonlyMap<string, Given>;
  /** @internal */
  readonly invariants: readonly NamedExpression[];
  /** @internal */
  readonly events: readonly ModelEvent[];
  /** @internal */
  readonly hamiltonian?: Hamiltonian;
  /** @internal Boundary conditions or derived start values, as expressions of `at` and `at-event` nodes that must vanish. */
  readonly conditions: readonly Expression[];
  /** Algebraic variables. They appear as `variable` nodes, and `initial` may hold guesses for them. */
  readonly unknowns: readonly string[];
  /** @internal Expressions that must vanish at all times. */
  readonly constraints: readonly Expression[];
  /** @internal Values before the start, as expressions of time, for a model with delays. */
  readonly history: ReadonlyMap<string, Expression>;
  /** @internal Where each variable's equation, or each unknown's declaration, stands. */
  readonly places?: ReadonlyMap<string, Place>;
  /** @internal */
  readonly defaults?: Defaults;
  /** @internal */
  readonly grid?: GridLayout;
  /** @internal What the user must know about how the text was read. Every result of the model carries these. */
  readonly textNotes?: readonly Note[];
  /** The messages of the notes on the text. */
  readonly notes?: readonly string[];
}
