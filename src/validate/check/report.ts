/** What `check` takes and returns. */
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import type { Numeric } from '../../arithmetic/numeric.js';
import type { StartOptions } from '../../integrator/givens.js';
import type { MethodName } from '../../integrator/methods.js';
import type { Note } from '../../support/notes.js';
import type { ColumnMap } from '../../table/columns.js';
import type { TableSource } from '../../table/lines.js';
import type { DecimalMark } from '../../table/table.js';

/** A file's text or bytes, a function that reads its bytes, or arrays: rows, columns, `{ t, y }` or samples. */
export type TableInput = TableSource | object;

export interface CheckProgress {
  /** The precision of the reference in this pass over the table. */
  readonly digits: number;
  /** The part of the pass that is done, from 0 to 1. */
  readonly part: number;
}

export interface CheckOptions<T = number> extends StartOptions {
  /** An entry passes if its error is at most `within + relative * |true value|`. */
  readonly within?: Numeric;
  readonly relative?: Numeric;
  /** Make the reference an enclosure, and so the verdict a proof. */
  readonly prove?: boolean;
  /** Whether to restart from each row for the local errors. By default, yes. */
  readonly local?: boolean;
  /** Take the start time and the start values from the table's first row. */
  readonly startFromTable?: boolean;
  readonly columns?: ColumnMap;
  readonly decimal?: DecimalMark;
  /** The name under which messages cite the table. */
  readonly file?: string;
  /** The precision at which the reference begins, and that beyond which it is not raised. */
  readonly digits?: number;
  readonly maxDigits?: number;
  /** The method of the reference, and its budget of steps. */
  readonly method?: MethodName;
  readonly maxSteps?: number;
  /** The type of the report's numbers. */
  readonly arithmetic?: RealArithmetic<T>;
  readonly onProgress?: (progress: CheckProgress) => void;
}

export interface RowPlace<T> {
  /** Counted from 1 over the rows of data. */
  readonly row: number;
  /** The line of the file, where the table has lines. */
  readonly line?: number;
  /** Absent if the row has no finite time. */
  readonly t?: T;
}

/** The largest error of some kind, and the first row that has it. */
export interface LargestError<T> extends RowPlace<T> {
  readonly error: T;
}

export interface VariableErrors<T> {
  /** Absent if no entry could be compared. */
  readonly absolute?: LargestError<T>;
  /** Over the rows where the true value is not zero. */
  readonly relative?: LargestError<T>;
  /** Against the solution that starts from the row before. */
  readonly local?: LargestError<T>;
}

export interface RowFinding<T> extends RowPlace<T> {
  /** `too-close`: the reference cannot tell on which side of the bound the error lies. */
  readonly reason: 'error' | 'not-finite' | 'too-close' | 'no-reference';
  readonly variable?: string;
  readonly error?: T;
  /** The finding as a sentence. */
  readonly message: string;
}

/** The worst of a run of rows. Logarithms, since a double holds those of any error; -Infinity for none. */
export interface HistoryEntry<T> extends RowPlace<T> {
  readonly t: T;
  /** Correct digits: the row's largest error against the largest magnitude in the true state. */
  readonly digits: number;
  readonly log10Errors: Record<string, number>;
  /** The largest of any variable. */
  readonly log10LocalError?: number;
}

export interface CheckReport<T = number> {
  readonly passed: boolean;
  readonly verdict: 'passed' | 'failed' | 'undecided';
  /** Whether the verdict is a proof. With no bound, a pass is none. */
  readonly proved: boolean;
  readonly rows: number;
  readonly failedRows: number;
  readonly undecidedRows: number;
  readonly firstFailure?: RowFinding<T>;
  readonly firstUndecided?: RowFinding<T>;
  /** The largest absolute error of any finite entry. With `prove`, this and the global errors are upper bounds. */
  readonly maxError: T;
  readonly maxLocalError?: T;
  /** The fewest correct digits of any row. */
  readonly correctDigits: number;
  readonly variables: Record<string, VariableErrors<T>>;
  /** `drift` is the largest change from the true value at the start: relative, unless that is zero. */
  readonly invariants: Record<string, RowPlace<T> & { readonly initial: T; readonly drift: T }>;
  /** At most a thousand entries, in the table's order. */
  readonly history: HistoryEntry<T>[];
  /** `error` bounds the reference's own: an estimate, or with `prove` a proof. */
  readonly reference: { readonly digits: number; readonly error: T };
  /** What was assumed or left out. */
  readonly notes: string[];
  /** The code of each note, in the same order. */
  readonly noteCodes: string[];
}

export function notesOf({ notes, noteCodes }: CheckReport<unknown>): Note[] {
  return notes.map((message, k) => ({ code: noteCodes[k], message }));
}
