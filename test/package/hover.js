// What an editor shows for a call. TypeScript takes that from the overload that fits, and not from the export's comment.
import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { importsOf } from "./project.js"

const serviceFor = (ts, project, file, getText) => {
  const options = { strict: true, types: [], target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.NodeNext }
  return ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCurrentDirectory: () => project,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: (name) => (name === file ? String(getText().length) : ""),
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? getText() : readFileSync(name, "utf8"))
  })
}

/** Each exported function and class, by the name under which a program reaches it. */
const functionsIn = (ts, checker, module, path) =>
  checker.getExportsOfModule(module).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported
    const name = `${path}.${exported.name}`
    if (symbol.flags & ts.SymbolFlags.ValueModule) return functionsIn(ts, checker, symbol, name)
    const isClass = (symbol.flags & ts.SymbolFlags.Class) !== 0
    const type = checker.getTypeOfSymbol(symbol)
    const signatures = isClass ? type.getConstructSignatures() : type.getCallSignatures()
    return signatures.length === 0 ? [] : [{ name, symbol, signatures, isClass }]
  })

/** The functions of a version's entry points for which a call, or one of whose overloads, shows no documentation. */
export const withoutHover = (project, version) => {
  const ts = createRequire(join(project, "package.json"))("typescript")
  const file = join(project, "hover.mts")
  const entries = importsOf(version)
  let text = entries.map((entry, index) => `import * as entry${index} from "${entry}"\n`).join("")
  const service = serviceFor(ts, project, file, () => text)
  const program = service.getProgram()
  const checker = program.getTypeChecker()
  const functions = program
    .getSourceFile(file)
    .statements.flatMap(({ moduleSpecifier }, index) =>
      functionsIn(ts, checker, checker.getSymbolAtLocation(moduleSpecifier), `entry${index}`)
    )
  if (functions.length === 0) throw new Error(`No function of ${entries[0]} was found`)

  const summaryOf = (parts) => ts.displayPartsToString(parts).slice(0, 20)
  const bareOverloads = functions.filter(
    ({ signatures }) =>
      signatures.length > 1 && signatures.some((each) => !summaryOf(each.getDocumentationComment(checker)))
  )
  const calls = functions.flatMap(({ name, symbol, signatures, isClass }) => {
    const summary = summaryOf(symbol.getDocumentationComment(checker))
    const lists = signatures.map(({ parameters }) => `(${parameters.map(() => "null as never").join(", ")})`)
    return ["", ...lists].map((list) => {
      text += isClass && list ? `new ${name}` : name
      const position = text.length - 1
      text += `${list};\n`
      // A call of a class shows the comment of its constructor.
      return { name, expected: isClass && list ? undefined : summary, position }
    })
  })
  const wrongCalls = calls.filter(({ expected, position }) => {
    const shown = summaryOf(service.getQuickInfoAtPosition(file, position)?.documentation)
    return shown === "" || shown !== (expected ?? shown)
  })
  const names = [...bareOverloads, ...wrongCalls].map(({ name }) =>
    name.replace(/^entry(\d+)/, (_, index) => entries[index])
  )
  return [...new Set(names)]
}
