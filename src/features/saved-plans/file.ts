import { extname } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { nameLabel } from '../../core/schema/common.ts';
import { identify, identifyPart, labelOf, type Identity } from '../../core/schema/identity.ts';
import type { ExecutionTarget } from '../../executor/job.ts';
import { readSteps } from '../../executor/read-steps.ts';
import { findTable } from '../../planner/future-rows.ts';
import type { Hazard } from '../../planner/hazard.ts';
import type { Header, OperationsDocument } from '../../spec/operations/document.ts';
import { readXmlOperations } from '../../spec/operations/read-xml.ts';
import { readYamlOperations } from '../../spec/operations/read-yaml.ts';
import { writeOperationsXml, writeOperationsYaml } from '../../spec/operations/write.ts';
import { readYaml } from '../../spec/yaml/read-yaml.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import { distinct } from '../../planner/merge.ts';
import type { Plan, PlannedChange, PlanStep } from '../../planner/plan.ts';
import { storeSteps } from '../../planner/stored-steps.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { DocumentError, RefusalError, TrueupError, type Problem } from '../../support/errors.ts';
import { MAX_FILE_BYTES } from '../../support/files.ts';
import { parseXml } from '../../support/xml.ts';
import { fingerprintOf, type Inventory, type Scope } from '../fingerprint.ts';
import { sqlComment } from '../../providers/sql-script.ts';

/** A plan, with what it takes to tell whether a database is ready for it, or has had it. */
export interface SavedPlan {
  readonly plan: Plan;
  readonly before: Inventory;
  readonly after: Schema;
  readonly scope: Scope;
  readonly online?: boolean;
}

/** All but the steps, which the operations hold. */
interface State extends Omit<SavedPlan, 'plan'>, Pick<Plan, 'changes' | 'warnings' | 'hints'> {
  readonly createsOnly: readonly boolean[];
}

const version = '1';
const retyping = new Set(['type', 'charset', 'collation']);
const remake = 'Make a new one with "trueup plan --out".';

/** XML or JSON if the file's name says so, and otherwise YAML, with the SQL in a comment. */
export async function planText({ plan, ...saved }: SavedPlan, file: string): Promise<string> {
  const { steps, changes, warnings, hints, server } = plan;
  const state: State = {
    ...saved,
    changes: changes.map(withoutOldRows),
    warnings,
    hints,
    createsOnly: steps.map((step) => step.createsOnly === true),
  };
  const header: Header = {
    properties: {
      plan: version,
      provider: server.provider,
      before: fingerprintOf(saved.before),
      after: fingerprintOf(saved.after),
      steps: fingerprintOfSteps(steps),
    },
    texts: { state: gzipSync(JSON.stringify(state)).toString('base64') },
  };
  const extension = extname(file).toLowerCase();
  if (extension === '.xml') return writeOperationsXml(storeSteps(steps), header);
  const yaml = writeOperationsYaml(storeSteps(steps), header);
  if (extension === '.json') return `${JSON.stringify(readYaml(yaml, 'plan.yaml', [])[0]?.value, undefined, 2)}\n`;
  return `${await sqlComment(plan)}\n\n${yaml}`;
}

/** What a row held is not needed to perform the plan. */
function withoutOldRows(change: PlannedChange): PlannedChange {
  if (change.kind === 'row') return { ...change, attributes: change.attributes.map(({ name, to }) => ({ name, to })) };
  return { ...change, parts: change.parts.map(withoutOldRows) };
}

export function readPlan(text: string, file: string, engine: ExecutionTarget): SavedPlan {
  const { target } = engine;
  const document = documentIn(text, file, target);
  const { properties = {}, texts = {} } = document?.header ?? {};
  if (!document || properties.plan === undefined) {
    throw new TrueupError('not-a-plan', `${file} is not a saved plan.`, {
      hint: 'A spec is applied without --plan, and operations are performed by "trueup run".',
    });
  }
  if (properties.plan !== version) {
    const message = `${file} is a plan of version ${properties.plan}, and this trueup reads version ${version}.`;
    throw new TrueupError('unsupported-version', message, { hint: `Upgrade trueup. Or: ${remake}` });
  }
  const { server } = target;
  if (properties.provider !== server.provider) {
    const message = `${file} was planned for ${properties.provider}, and this database is ${server.provider}.`;
    throw new RefusalError('wrong-engine', message, { hint: remake });
  }
  if (document.problems.length > 0) throw new DocumentError(document.problems);

  const state = unpack(texts.state ?? '');
  const steps = readSteps(document.operations, engine).map((step, at) => ({
    ...step,
    createsOnly: state?.createsOnly[at],
  }));
  const intact =
    state && fingerprintOf(state.before) === properties.before && fingerprintOf(state.after) === properties.after;
  if (!intact || fingerprintOfSteps(steps) !== properties.steps) {
    const message = `${file} is not as it was saved, or would give other SQL on this server.`;
    throw new RefusalError('plan-edited', message, { hint: `${remake} To perform an edited plan, use "trueup run".` });
  }
  const { before, after, scope, online, warnings, hints } = state;
  const hazards = distinct(steps.flatMap((step) => step.hazards));
  const changes = state.changes.map((change) =>
    Object.hasOwn(change, 'identity') ? change : withUsing(withIdentity(change, hazards, after), after),
  );
  return { plan: { server, changes, steps, hazards, obstacles: [], warnings, hints }, before, after, scope, online };
}

/** A plan of version 1 names the objects of its changes only by label. */
function withIdentity(change: PlannedChange, known: readonly Hazard[], after: Schema, owner?: Identity): PlannedChange {
  const { name, kind } = change;
  const hazards = change.hazards.flatMap(
    (one) => known.find(({ kind, object }) => kind === one.kind && object === one.object) ?? [],
  );
  const prefix = owner && `${labelOf(owner)}.`;
  const table = owner || kind !== 'table' ? undefined : after.tables.find((one) => nameLabel(one) === name);
  const isPart = owner && prefix && name.startsWith(prefix);
  const identity = isPart
    ? identifyPart(kind, owner, name.slice(prefix.length))
    : identify(kind === 'virtual table' ? 'virtualTable' : kind, table ?? { name });
  return {
    ...change,
    identity,
    hazards,
    parts: change.parts.map((part) => withIdentity(part, known, after, identity)),
  };
}

/** A plan of version 1 does not show the `using` that acts, which is that of each column with a new type. */
function withUsing(change: PlannedChange, after: Schema): PlannedChange {
  const columns = findTable(after, change.identity)?.columns ?? [];
  const parts = change.parts.map((part) => {
    const { identity, action, attributes } = part;
    const { using, generated } = columns.find(({ name }) => name === identity.name) ?? {};
    const isRetyped =
      identity.kind === 'column' && action !== 'create' && attributes.some(({ name }) => retyping.has(name));
    return isRetyped && using !== undefined && !generated
      ? { ...part, attributes: [...attributes, { name: 'using', to: using }] }
      : part;
  });
  return { ...change, parts };
}

function documentIn(text: string, file: string, target: OperationTarget): OperationsDocument | undefined {
  if (text.trimStart().startsWith('<')) return readXmlOperations(parseXml(text, { file }), target);
  const problems: Problem[] = [];
  const [document, ...others] = readYaml(text, file, problems);
  if (problems.length > 0) throw new DocumentError(problems);
  return document && others.length === 0 ? readYamlOperations(document, target) : undefined;
}

function unpack(text: string): State | undefined {
  try {
    const json = gunzipSync(Buffer.from(text, 'base64'), { maxOutputLength: MAX_FILE_BYTES }).toString();
    return JSON.parse(json) as State;
  } catch {
    return undefined;
  }
}

function fingerprintOfSteps(steps: readonly PlanStep[]): string {
  return fingerprintOf(
    steps.flatMap(({ sql, hazards, checks, transaction }) => [
      transaction,
      ...sql,
      ...hazards.map(({ kind, object }) => `${kind}:${object}`),
      ...checks.map(({ code }) => code),
    ]),
  );
}
