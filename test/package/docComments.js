import { createRequire } from "node:module"
import { join } from "node:path"
import { readJson, subpathsOf } from "./project.js"

/** The names that the installed package exports without a doc comment. */
export const undocumented = (project, version) => {
  const ts = createRequire(join(project, "package.json"))("typescript")
  const installed = join(project, "node_modules/effect-errdetail")
  const { exports } = readJson(installed, "package.json")
  const entries = subpathsOf(version).map((subpath) =>
    join(installed, (exports[subpath].import ?? exports[subpath]).types)
  )
  const program = ts.createProgram(entries, { noLib: true, types: [], module: ts.ModuleKind.NodeNext })
  const checker = program.getTypeChecker()
  const namesIn = (module) =>
    checker.getExportsOfModule(module).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
      if (symbol.flags & ts.SymbolFlags.ValueModule) return namesIn(symbol).map((name) => `${exported.name}.${name}`)
      return symbol.getDocumentationComment(checker).length === 0 ? [exported.name] : []
    })
  return entries.flatMap((entry) => namesIn(checker.getSymbolAtLocation(program.getSourceFile(entry))))
}
