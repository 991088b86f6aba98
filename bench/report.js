const count = (number) => number?.toLocaleString('en') ?? '';
const fixed = (number, digits) => (Number.isFinite(number) ? number.toFixed(digits) : '');

function table(header, rows) {
  const widths = header.map((_, column) => Math.max(...[header, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function resultsTable(rows) {
  const cells = rows.map(({ job, tables, tool, failure, seconds, cpu, megabytes }) => [
    job,
    count(tables),
    tool,
    failure ? 'failed' : fixed(seconds, 2),
    fixed(cpu, 2),
    fixed(megabytes, 0),
  ]);
  return table(['Job', 'Tables', 'Tool', 'Wall (s)', 'CPU (s)', 'Peak (MB)'], cells);
}

const atLeast = (limit) => ({ goal: `at least ${limit}`, holds: (value) => value >= limit });
const atMost = (limit, digits) => ({ goal: `at most ${limit}`, digits, holds: (value) => value <= limit });

/** Each is `[name, value, goal]`. The value is NaN or undefined if this run did not measure it. */
function targetsOf(rows, tables, engine) {
  const find = (job, tool = 'trueup', size = tables) =>
    rows.find((row) => row.job === job && row.tool === tool && row.tables === size) ?? {};
  const fastest = (job, isRival) => {
    const times = rows.filter((row) => row.job === job && isRival(row) && !row.failure).map((row) => row.seconds);
    return times.length > 0 ? Math.min(...times) : NaN;
  };
  const peer = (job) => fastest(job, (row) => row.isPeer);
  const native = (job) => fastest(job, (row) => !row.isPeer && row.tool !== 'trueup');
  const own = (job) => find(job).seconds;
  const large = (job) => find(job, 'trueup', tables * 10);
  const moreTrips = (job) =>
    find(`${job}, 20 ms away`).roundTrips - find(`${job}, 20 ms away`, 'trueup', 10).roundTrips;
  const onServer = (value) => (engine === 'sqlite' ? NaN : value);
  const rebuild = 'rebuild 1,000,000 rows';
  return [
    ['Fastest peer / plan', peer('plan') / own('plan'), atLeast(2.5)],
    ['Plan / floor', onServer(own('plan') / find('read the catalog', 'floor').seconds), atMost(2)],
    ['Plan typed by hand / plan', own('plan, typed by hand') / own('plan'), atMost(2)],
    ['Fastest peer / inspect', peer('inspect') / own('inspect'), atLeast(2.5)],
    ['Create / native client', onServer(own('create') / native('create')), atMost(1.5)],
    ['Fastest peer / create', peer('create') / own('create'), atLeast(1)],
    ['Plan of ten times the tables / plan', large('plan').seconds / own('plan'), atMost(12)],
    ['Inspect of ten times the tables / inspect', large('inspect').seconds / own('inspect'), atMost(12)],
    ['Peak MB, ten times the tables', Math.max(large('plan').megabytes, large('inspect').megabytes), atMost(700, 0)],
    ['Round trips beyond those for 10 tables', moreTrips('plan'), atMost(0, 0)],
    ['The same, typed by hand', moreTrips('plan, typed by hand'), atMost(0, 0)],
    ['Rebuild / sqlite3', find(rebuild, 'trueup', 1).seconds / native(rebuild), atMost(1.3)],
    ['Validate, ms more than bare Node', (fastest('validate', Boolean) - native('start')) * 1000, atMost(200, 0)],
  ];
}

/** One column for each group of results. */
export function targetsTable(groups, tables) {
  const columns = groups.map(({ rows, engine }) => targetsOf(rows, tables, engine));
  const cell = ([, value, { holds, digits = 2 }]) =>
    Number.isFinite(value) ? `${fixed(value, digits)}${holds(value) ? '' : ' (missed)'}` : '';
  const rows = columns[0]
    .map(([name, , { goal }], index) => [name, goal, ...columns.map((targets) => cell(targets[index]))])
    .filter((row) => row.slice(2).some(Boolean));
  return table(['Target', 'Goal', ...groups.map(({ title }) => title.replace(/ \d.*/, ''))], rows);
}

export function remarks(rows) {
  return rows.flatMap(({ job, tool, tables, failure, roundTrips }) => {
    if (failure) return [`- ${tool} failed at "${job}": ${failure.replaceAll(/\s+/g, ' ')}`];
    return roundTrips ? [`- ${job}, ${count(tables)} tables: ${roundTrips} round trips`] : [];
  });
}
