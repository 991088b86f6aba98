import type { Session } from '../../../core/connection/session.ts';
import type { Script } from '../../../core/sql/script.ts';
import { requireSettings } from '../../scratch.ts';
import { runUnits, textOf } from '../execution/batch.ts';
import {
  changeVariables,
  noLimits,
  ownMode,
  readVariables,
  setVariables,
  withVariables,
  type Variables,
} from '../execution/settings.ts';
import { literal } from '../syntax.ts';

const encodings = /\b(?:charset|character\s+set)\b/i;

/**
 * The variables that bear on what a definition, or the code that makes one, means. Where another server may refuse a
 * value, there is a pattern of the SQL that cannot do without it.
 */
const meaningful: Readonly<Record<string, RegExp | undefined>> = {
  // A default is read and printed in the same zone, unless the script chooses another.
  time_zone: /unix_timestamp\s*\(\s*['"]|^(?=[^]*time_zone)(?=[^]*\btimestamp\b[^,;]*\bdefault\s+'[1-9])/i,
  explicit_defaults_for_timestamp: /\btimestamp\b/i,
  default_storage_engine: /\btable\b/i,
  sql_generate_invisible_primary_key: /\btable\b/i,
  default_collation_for_utf8mb4: encodings,
  character_set_collations: encodings,
  old_mode: /\butf8(?!mb)/i,
  sql_mode: undefined,
  foreign_key_checks: undefined,
  innodb_strict_mode: undefined,
  innodb_compression_default: undefined,
  div_precision_increment: undefined,
  group_concat_max_len: undefined,
  default_week_format: undefined,
  lc_time_names: undefined,
};

/** A table from before such a rule may break it, and its definition must still be read. */
const lenient = { sql_require_primary_key: 'OFF', restrict_fk_on_non_standard_key: 'OFF' };

/** By the scratch database's session, the target's values that its server refused. */
const refusals = new WeakMap<Session, Variables>();

/** Days on which zones with the same offset in winter may differ. */
const sampleDays = ['2000-01-15', '2000-07-15', '2024-01-15', '2024-03-20', '2024-07-15', '2024-10-30'];
const zoneQuery = `SELECT CONCAT_WS(',', ${sampleDays.map((day) => `UNIX_TIMESTAMP('${day}')`).join(', ')}) AS instants,
  TIME_FORMAT(TIMEDIFF(NOW(), UTC_TIMESTAMP()), '%H:%i') AS shift`;

/** The zone is told by what it does, since SYSTEM is another on each machine. */
export async function readSettings(
  model: Session,
): Promise<{ values: [string, string][]; instants: string; shift: string }> {
  const values = await withVariables(model, noLimits, () => readVariables(model, Object.keys(meaningful)));
  values.set('sql_mode', ownMode(model) ?? values.get('sql_mode') ?? '');
  const [zone] = await model.query(zoneQuery);
  return { values: [...values], instants: textOf(zone?.instants), shift: textOf(zone?.shift).replace(/^(?=\d)/, '+') };
}

export async function takeSettings(session: Session, model: Session): Promise<void> {
  const { values, instants, shift } = await readSettings(model);
  await setVariables(session, noLimits);
  const wanted = new Map([...values, ...Object.entries(lenient)]);
  const refused = new Set((await changeVariables(session, wanted)).refused);
  if (refused.has('sql_mode')) await takeKnownFlags(session, wanted.get('sql_mode') ?? '');
  refused.add('time_zone');
  for (const zone of [wanted.get('time_zone') ?? '', shift]) {
    const [outcome] = await runUnits(session, [[`SET time_zone = ${literal(zone)}`, zoneQuery]]);
    if (textOf(outcome?.rows?.[0]?.instants) === instants && refused.delete('time_zone')) break;
  }
  refusals.set(session, new Map([...wanted].filter(([name]) => refused.has(name))));
}

/** Each release has flags that others lack. */
async function takeKnownFlags(session: Session, mode: string): Promise<void> {
  const additions = mode
    .split(',')
    .map((flag) => `SET sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), ${literal(flag)})`);
  await runUnits(session, ["SET sql_mode = ''", ...additions]);
}

/** The values that each file starts with. */
export function settingsFor(session: Session, script: Script): Promise<Variables> {
  requireSettings(script, refusals.get(session) ?? new Map(), meaningful);
  return readVariables(session, Object.keys(meaningful));
}
