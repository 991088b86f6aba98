import type { ExecutionTarget } from '../../executor/job.ts';
import { stepsAsWritten } from '../../executor/read-steps.ts';
import type { OperationsDocument } from '../../spec/operations/document.ts';
import { readXmlOperations } from '../../spec/operations/read-xml.ts';
import { readYamlOperations } from '../../spec/operations/read-yaml.ts';
import { writeOperationsYaml } from '../../spec/operations/write.ts';
import { readYaml } from '../../spec/yaml/read-yaml.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import { storeSteps } from '../../planner/stored-steps.ts';
import { engineOf } from '../../support/engines.ts';
import { DocumentError, type Problem, TrueupError } from '../../support/errors.ts';
import { parseXml } from '../../support/xml.ts';
import { sqlComment } from '../../providers/sql-script.ts';
import type { MigrationFile } from './folder.ts';
import type { ExpectedParts } from './rebuilt-tables.ts';
import { sqlSteps } from './sql-steps.ts';

/** A plan as the text of a migration, with its SQL in a comment for whoever reviews it. */
export async function migrationText(
  { steps, server }: Plan,
  notes: readonly string[],
  expected: ExpectedParts,
): Promise<string> {
  const header = { properties: { engine: engineOf(server.provider) }, texts: expected };
  return `${await sqlComment({ steps, server }, notes)}\n\n${writeOperationsYaml(storeSteps(steps), header)}`;
}

export function readMigrationFile(
  file: MigrationFile,
  database: ExecutionTarget,
): { steps: PlanStep[]; expected: ExpectedParts } {
  if (file.format === 'sql') return { steps: sqlSteps(file, database.target), expected: {} };
  const documents = documentsIn(file, database);
  return {
    steps: stepsAsWritten(
      documents.flatMap(({ operations }) => operations),
      database,
    ),
    expected: Object.fromEntries(documents.flatMap(({ header }) => Object.entries(header?.texts ?? {}))),
  };
}

function documentsIn(file: MigrationFile, { target }: ExecutionTarget): OperationsDocument[] {
  const problems: Problem[] = [];
  const documents: OperationsDocument[] =
    file.format === 'xml'
      ? [readXmlOperations(parseXml(file.text, { file: file.path }), target)]
      : readYaml(file.text, file.path, problems).map((document) => readYamlOperations(document, target));
  const engine = engineOf(target.server.provider);
  for (const document of documents) {
    const written = document.header?.properties.engine ?? engine;
    if (written !== engine) {
      throw new TrueupError(
        'wrong-engine',
        `${file.path} was written for ${written}, and this database is ${engine}.`,
        {
          hint: 'Keep one migrations folder for each engine.',
        },
      );
    }
    problems.push(...document.problems);
  }
  if (problems.length > 0) throw new DocumentError(problems);
  return documents;
}
