/** The syntax tree of a model's text. Its names are not yet resolved. */
import type { Exact } from '../arithmetic/exact.js';
import type { Note } from '../support/notes.js';
import type { Place, Source } from '../support/place.js';
import type { Operator } from './expression.js';

interface Placed {
  readonly place: Place;
}

interface Reference extends Placed {
  readonly name: string;
  /** One list for each pair of square brackets. */
  readonly indices: readonly (readonly Syntax[])[];
  readonly primes: number;
}

/** `x`, `x''`, `u[i]'` */
export interface NameSyntax extends Reference {
  readonly kind: 'name';
}

/** `sin(x)`, `x'(0)`, `diff(x, t, 2)`. Also `(a)'` as `diff(a)`, and `(a)_x` as `diff(a, x)`. */
export interface CallSyntax extends Reference {
  readonly kind: 'call';
  readonly args: readonly Syntax[];
}

/** A difference is an `add` with a `neg`, and `a > b` is `b < a`. */
export interface OperationSyntax extends Placed {
  readonly kind: 'operation';
  readonly op: Operator;
  readonly args: readonly Syntax[];
}

export interface SumSyntax extends Placed {
  readonly kind: 'sum';
  readonly term: Syntax;
  readonly index: string;
  readonly from: Syntax;
  readonly to: Syntax;
}

export interface PlusMinusSyntax extends Placed {
  readonly kind: 'plus-minus';
  readonly centre: Syntax;
  readonly radius: Syntax;
  /** The reading of `a+-b` as `a + (-b)`, which holds where no range may stand. */
  readonly difference?: Syntax;
}

/** A long product is a deep tree, so do not walk one by recursion. */
export type Syntax =
  | (Placed & { readonly kind: 'number'; readonly value: Exact })
  | (Placed & { readonly kind: 'list'; readonly items: readonly Syntax[] })
  | NameSyntax
  | CallSyntax
  | OperationSyntax
  | SumSyntax
  | PlusMinusSyntax;

/** Whatever has no keyword: a differential equation, a definition, a start value or a condition. */
export interface EquationStatement extends Placed {
  readonly kind: 'equation';
  readonly left: Syntax;
  readonly right: Syntax;
  /** Written with `~`. */
  readonly guess: boolean;
}

export interface Assignment extends Placed {
  readonly target: NameSyntax;
  readonly value: Syntax;
}

export interface HamiltonianStatement extends Placed {
  readonly kind: 'hamiltonian';
  readonly coordinates: readonly NameSyntax[];
  readonly momenta: readonly NameSyntax[];
  readonly value: Syntax;
}

export interface EventStatement extends Placed {
  readonly kind: 'event';
  readonly name: string;
  readonly left: Syntax;
  readonly right: Syntax;
  readonly direction: 'rising' | 'falling' | 'both';
  readonly stop: boolean;
  readonly resets: readonly Assignment[];
}

export interface GridStatement extends Placed {
  readonly kind: 'grid';
  readonly name: string;
  /** `a .. b` or `[a, b, c]` */
  readonly extent: { readonly from: Syntax; readonly to: Syntax } | { readonly points: readonly Syntax[] };
  readonly options: readonly (Placed & { readonly name: string; readonly value?: Syntax })[];
}

export interface ExternStatement extends Placed {
  readonly kind: 'extern';
  readonly name: string;
  /** One for each dimension; undefined for `[]`. */
  readonly sizes: readonly (Syntax | undefined)[];
}

export type Statement =
  | EquationStatement
  | HamiltonianStatement
  | EventStatement
  | GridStatement
  | (Assignment & { readonly kind: 'param'; readonly guess: boolean })
  | (Assignment & { readonly kind: 'invariant' })
  | (Assignment & { readonly kind: 'history' })
  | (Placed & { readonly kind: 'unknown'; readonly target: NameSyntax; readonly guess?: Syntax })
  | (Placed & { readonly kind: 'constraint'; readonly left: Syntax; readonly right: Syntax })
  | (Placed & { readonly kind: 'variables'; readonly targets: readonly NameSyntax[] })
  // The rest are statements of Jorba and Zou's `taylor`.
  | ExternStatement
  | (Placed & { readonly kind: 'expression'; readonly name: string; readonly values: readonly Syntax[] })
  | (Placed & { readonly kind: 'initial-values'; readonly values: readonly Syntax[] })
  | (Assignment & { readonly kind: 'jet-value' })
  | (Placed & { readonly kind: 'skipped'; readonly keyword: 'jet' | 'cloud' });

export interface Program {
  readonly source: Source;
  readonly statements: readonly Statement[];
  /** Where the text may have been meant otherwise than it is read. */
  readonly notes: readonly Note[];
}

/** The name, if the syntax is one with no index and no prime. */
export function plainName(syntax: Syntax | undefined): string | undefined {
  return syntax?.kind === 'name' && syntax.primes === 0 && syntax.indices.length === 0 ? syntax.name : undefined;
}
