/** The entry `taylorjet`. */
export * from './arithmetic/index.js';
export { interval, type Interval, type IntervalArithmetic } from './arithmetic/interval/interval.js';

export { lagrangian, type LagrangianOptions } from './api/lagrangian.js';
export { model, printModel, type ModelOptions } from './api/model.js';
export { buildModel, type EventOptions, type GivenOperand, type ModelBuilder } from './model/builder.js';
export type { Model } from './model/model.js';
export type { Condition, Operand, Quantity, Term, Variable } from './model/term.js';

export { Integrator } from './api/integrator.js';
export { jet, type JetOptions } from './api/jet.js';
export { lyapunov, type LyapunovOptions } from './api/lyapunov.js';
export type { IntegratorOptions, SolveOptions } from './api/options.js';
export type { PathOptions } from './api/path.js';
export { quadrature, type Integral, type QuadratureOptions } from './api/quadrature.js';
export { solve } from './api/solve.js';
export type { Invariant } from './integrator/drift.js';
export type { Jet } from './integrator/jet.js';
export type { LyapunovSpectrum } from './integrator/lyapunov.js';
export type { MethodName } from './integrator/methods.js';
export type { EventCallback, EventResponse } from './integrator/run.js';
export type { ControlName, StepFunction, StepJet } from './integrator/settings.js';
export type { Singularity } from './integrator/singularities/nearest.js';
export type { EventRecord, Sample, Solution, Values } from './integrator/solution.js';
export type { ComplexNumeric } from './model/complex-constant.js';

export { refineGrid, type Refinement, type RefineOptions } from './api/refine-grid.js';
export { stencil, type Stencil, type StencilOptions } from './lines/stencil.js';

export { enclose, type EncloseOptions } from './api/enclose.js';
export { periodic, type PeriodicOptions } from './api/periodic.js';
export { intervalNewton, krawczyk, type ZeroOptions } from './api/zeros.js';
export type { Box, EnclosedEvent, EnclosedSample, EnclosedStep, Enclosure } from './enclosure/run/result.js';
export type { IntervalMap, ZeroTest } from './arithmetic/interval/zeros.js';
export type { PeriodicOrbit, ProvedOrbit } from './orbits/result.js';

export { EnclosureError } from './enclosure/run/result.js';
export { IntegrationError } from './integrator/solution.js';
export { OrbitError } from './orbits/failure.js';
export { BoundaryError, type Iterate } from './problems/boundary/failure.js';
export { ArithmeticError, InputError, ModelError, TaylorjetError } from './support/errors.js';
export type { Note } from './support/notes.js';
export type { Position } from './support/place.js';
