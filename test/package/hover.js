// What an editor shows for a call. TypeScript takes that from the overload that fits, and not from the export's comment.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { withImportsOf } from "./programs.js"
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

const head = `import { Data, Effect } from "effect"
import { ApiError, Errors } from "effect-errdetail"
class NoRow extends Data.TaggedError("NoRow") {}
declare const load: Effect.Effect<number, NoRow | Errors.Aborted>
const toPublic = ApiError.mapTags({ NoRow: Errors.NotFound })
`

const results = [
  ["ApiError.validate([load, load])", "[number, number], Aborted | Unknown"],
  ["ApiError.validate({ a: load }, { paths: true })", "{ a: number; }, Aborted | Unknown"],
  ['load.pipe(ApiError.withContext("a"))', "number, Aborted | Unknown"],
  ['load.pipe(ApiError.at("a"), ApiError.retry())', "number, Aborted | NoRow"],
  ['load.pipe(ApiError.catchKind("Conflict", () => new Errors.Locked()))', "number, Locked | NoRow"],
  ['ApiError.catchKind(load, "Locked", () => load)', "number, Aborted | NoRow"],
  ["ApiError.mapTags(load, { NoRow: Errors.NotFound })", "number, Aborted | NotFound"],
  ["load.pipe(toPublic)", "number, Aborted | NotFound"],
  ["ApiError.outcome(load)", "Outcome<number>, never"]
]

/** Asserts that the result of each combinator shows as an Effect of plain types, and not as an alias of ours. */
export const checkResultHovers = (project, version) => {
  const ts = createRequire(join(project, "package.json"))("typescript")
  const file = join(project, "results.mts")
  const text = withImportsOf(
    version,
    head + results.map(([code], index) => `const result${index} = ${code}`).join("\n")
  )
  const service = serviceFor(ts, project, file, () => text)
  results.forEach(([, expected], index) => {
    const { displayParts } = service.getQuickInfoAtPosition(file, text.indexOf(`result${index} `))
    const shown = ts
      .displayPartsToString(displayParts)
      .replace(/\b(Effect|Errors|ApiError)\./g, "")
      .replace(/\s+/g, " ")
      // The compiler prints a union in the order in which it has met the members.
      .replace(/\w+( \| \w+)+/g, (union) => union.split(" | ").toSorted().join(" | "))
    assert.equal(shown, `const result${index}: Effect<${expected}, never>`)
  })
}
