/** The entry `taylorjet/validate`. */
export type { ColumnMap } from '../table/columns.js';
export type { TableSource } from '../table/lines.js';
export type { DecimalMark } from '../table/table.js';
export { check } from './check/check.js';
export type {
  CheckOptions,
  CheckProgress,
  CheckReport,
  HistoryEntry,
  LargestError,
  RowFinding,
  RowPlace,
  TableInput,
  VariableErrors,
} from './check/report.js';
export { assertSolves, CheckError } from './assert.js';
export {
  convergence,
  type Convergence,
  type ConvergenceOptions,
  type ConvergenceRun,
  type Solver,
  type Trial,
} from './convergence.js';
export { equations, type Equations, type EquationsOptions } from './equations.js';
export { problems, type Problem } from './problems.js';
export { reference, type ReferenceOptions, type ReferenceState } from './reference.js';
