// `npm run bench -- --help`. Results go to standard output as Markdown, progress to standard error.
import { rmSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { scratchFolder } from '../test/support/servers/process.js';
import { engines } from './engines.js';
import { engineJobs, makeSite, validate } from './jobs.js';
import { remarks, resultsTable, targetsTable } from './report.js';
import { toolsFor } from './tools.js';

const jobNames = ['validate', ...Object.keys(engineJobs)];
const usage = `Usage: npm run bench -- [options]
  --engines LIST  Any of ${Object.keys(engines)}
  --jobs LIST     Any of ${jobNames}
  --tables N      Default 1000. The scale job has ten times as many
  --repeats N     Default 5. The create and scale jobs stop at 3
  --no-peers      Measure only trueup, the floor and the native tools`;

function readOptions() {
  const text = (fallback) => ({ type: 'string', default: String(fallback) });
  const { values } = parseArgs({
    options: {
      engines: text(Object.keys(engines)),
      jobs: text(jobNames),
      tables: text(1000),
      repeats: text(5),
      'no-peers': { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  const list = (name, known) => {
    const chosen = values[name].split(',');
    if (chosen.some((one) => !known.includes(one))) throw new Error(`--${name} takes any of ${known}.`);
    return chosen;
  };
  const number = (name) => {
    if (!/^[1-9]\d*$/.test(values[name])) throw new Error(`--${name} takes a whole number above 0.`);
    return Number(values[name]);
  };
  const chosen = { engines: list('engines', Object.keys(engines)), jobs: list('jobs', jobNames) };
  return { ...values, ...chosen, tables: number('tables'), repeats: number('repeats') };
}

async function measureEngine(engine, { jobs, tables, repeats }, tools, folder) {
  const server = await engines[engine](folder);
  const sites = new Map();
  const siteOf = (count) => sites.get(count) ?? sites.set(count, makeSite(engine, server, count, folder)).get(count);
  const context = { engine, server, tables, repeats, folder, siteOf };
  const rows = [];
  try {
    for (const [name, job] of Object.entries(engineJobs).filter(([name]) => jobs.includes(name))) {
      console.error(`${engine}: ${name}`);
      const results = await job({ ...context, tools: tools.filter((tool) => tool.engines.includes(engine)) });
      rows.push(...results.map((row) => ({ tables, ...row })));
    }
  } finally {
    await server.stop();
  }
  return { engine, title: server.version, rows };
}

async function main(options) {
  const tools = toolsFor(!options['no-peers']);
  const folder = scratchFolder('bench');
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  process.on('SIGINT', () => process.exit(130));

  const groups = [];
  const show = (group) => {
    groups.push(group);
    console.log([`\n### ${group.title}\n`, resultsTable(group.rows), '', ...remarks(group.rows)].join('\n'));
  };
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`${availableParallelism()} cores of ${cpus()[0].model}, ${memory} GiB, Node ${process.versions.node}`);
  if (options.jobs.includes('validate')) show({ title: 'No database', rows: await validate({ ...options, folder }) });
  if (options.jobs.some((name) => name in engineJobs)) {
    for (const engine of options.engines) show(await measureEngine(engine, options, tools, folder));
  }
  console.log(`\n### Targets\n\n${targetsTable(groups, options.tables)}`);
  if (groups.some(({ rows }) => rows.some((row) => row.failure && row.tool === 'trueup'))) process.exitCode = 1;
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n${usage}`);
  process.exit(1);
}
if (options.help) console.log(usage);
else await main(options);
