export { Connection } from './core/connection/connection.ts';
export { DatabaseError } from './core/connection/database-error.ts';
export type { LoadOptions } from './spec/load.ts';
export type { Progress } from './executor/job.ts';
export type { Identity } from './core/schema/identity.ts';
export type { Hazard, HazardKind } from './planner/hazard.ts';
export type { AttributeChange, Plan, PlannedChange, PlanStep } from './planner/plan.ts';
export type { Obstacle } from './planner/step.ts';
export { connect } from './providers/connect.ts';
export {
  DocumentError,
  PartialError,
  RefusalError,
  TrueupError,
  type Outcome,
  type Position,
  type Problem,
  type RowFinding,
} from './support/errors.ts';
export { apply, type ApplyOptions } from './features/apply.ts';
export { inspect, type Inspection, type InspectOptions } from './features/inspect.ts';
export { plan, type PlanOptions } from './features/plan.ts';
export { load, type Spec } from './spec/spec.ts';
export { validate, type ValidateOptions, type Validation } from './features/validate.ts';
