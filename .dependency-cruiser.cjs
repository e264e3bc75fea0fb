/** What each package may import. Confidentiality rests on this: the root and the parent cannot reach a topology. */
const MAY_IMPORT = {
  pcep: [],
  paths: [],
  ted: ['paths'],
  transport: ['pcep'],
  runtime: ['pcep', 'transport'],
  root: ['pcep', 'paths', 'runtime'],
  control: ['pcep', 'transport', 'runtime', 'root'],
  child: ['pcep', 'paths', 'ted', 'transport', 'runtime', 'root', 'control'],
  parent: ['pcep', 'paths', 'transport', 'runtime', 'root', 'control'],
  router: ['pcep', 'paths', 'transport'],
  api: ['pcep', 'ted', 'runtime', 'root', 'control'],
  console: ['api'],
};

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
      name: `${name}-imports`,
      severity: 'error',
      from: { path: `^packages/${name}/src` },
      to: { path: '^packages/', pathNot: `^packages/(${[name, ...allowed].join('|')})/` },
    })),
    {
      name: 'no-topology-above-the-children',
      severity: 'error',
      from: { path: '^packages/(root|control|parent)/src' },
      to: { path: '^packages/(ted|child)/', reachable: true },
    },
    {
      name: 'the-console-knows-only-http',
      severity: 'error',
      from: { path: '^packages/console/src' },
      to: { path: '^packages/api/', dependencyTypesNot: ['type-only'] },
    },
    {
      name: 'no-io-in-pure-packages',
      severity: 'error',
      from: { path: '^packages/(pcep|paths|console)/src' },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    doNotFollow: { path: 'node_modules|proto/generated' },
    exclude: { path: '/test/' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
