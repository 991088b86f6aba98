// A folder of src/ imports only from those before it.
const layers = [
  'support',
  'core/values',
  'core/data',
  'core/sql',
  'core/operation',
  'core/schema',
  'core/connection',
  'planner',
  'executor',
  'providers',
  'spec',
  'features',
  'project',
  'report',
];

module.exports = {
  forbidden: [
    ...layers.map((layer, index) => ({
      name: `layer-${layer}`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: '^(src|commands)/', pathNot: `^src/(${layers.slice(0, index + 1).join('|')})/` },
    })),
    {
      name: 'thin-commands',
      comment: 'A command makes one call of the project, and prints a report.',
      severity: 'error',
      from: { path: '^commands/' },
      to: { pathNot: '^(commands|src/project|src/report|@oclif)/', dependencyTypesNot: ['core'] },
    },
    {
      name: 'one-pipeline',
      comment: 'Only the executor reviews, takes the lock and runs steps. All else hands it a job.',
      severity: 'error',
      from: { pathNot: '^src/executor/' },
      to: { path: '^src/executor/(runner|lock|review|batches)\\.ts$' },
    },
    {
      name: 'providers-stay-apart',
      severity: 'error',
      from: { path: '^src/providers/(postgres|mysql|sqlite)/' },
      to: { path: '^src/providers/(postgres|mysql|sqlite)/', pathNot: '^src/providers/$1/' },
    },
    {
      name: 'no-cycles-at-run-time',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } },
    },
    {
      // Imports of types and dynamic imports count here too.
      name: 'no-cycles-in-connection',
      severity: 'error',
      from: { path: '^src/core/connection/' },
      to: { circular: true },
    },
  ],
  options: { doNotFollow: { path: 'node_modules' }, exclude: '/generated/', tsPreCompilationDeps: true },
};
