import ts from 'typescript';

const entryPoints = { trueup: 'dist/lib/index.d.ts', 'trueup/core': 'dist/lib/core.d.ts' };

/** api-report.txt: each entry point's exports, then every declaration of ours that a user can reach through them. */
export function apiReport() {
  const program = ts.createProgram(Object.values(entryPoints), {
    module: ts.ModuleKind.NodeNext,
    types: [],
    noLib: true,
  });
  const checker = program.getTypeChecker();
  const resolved = (symbol) =>
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const statementsOf = (symbol) =>
    (resolved(symbol)?.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => node.parent && ts.isSourceFile(node.parent) && !node.parent.fileName.includes('node_modules'));

  const reached = new Set();
  const lists = Object.entries(entryPoints).map(([name, path]) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
    for (const statement of exported.flatMap(statementsOf)) reached.add(statement);
    const names = exported.map(
      (symbol) => `  ${symbol.name}${resolved(symbol).flags & ts.SymbolFlags.Value ? '' : ' (type)'}`,
    );
    return `Exports of ${name}:\n${names.sort().join('\n')}`;
  });
  const follow = (node) => {
    if (ts.isIdentifier(node))
      for (const statement of statementsOf(checker.getSymbolAtLocation(node))) reached.add(statement);
    ts.forEachChild(node, follow);
  };
  for (const statement of reached) follow(statement);

  const printer = ts.createPrinter({ removeComments: true });
  const declarations = [...reached].map((node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.parent)
      .replace(/^(export )?(declare )?/, '')
      .replace(/^ +#private;\n/m, '')
      // The descriptions of options are for people, and may change.
      .replace(/^ +readonly about: .*\n/gm, ''),
  );
  const heading = 'Written by `npm run reports`. Of this, what the user docs of a release show is kept for good.';
  return `${[heading, ...lists, `Declarations:\n${declarations.sort().join('\n')}`].join('\n\n')}\n`;
}
