// Mistakes that people make in their first hour, and what the compiler must say of each.
import assert from "node:assert/strict"
import { join } from "node:path"
import { withImportsOf } from "./programs.js"
import { compile, compilers, write } from "./project.js"

const head = `import { Data, Effect, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"
class Taken extends ApiError.define<Taken>()("Taken", { kind: "AlreadyExists" }) {}
class NoRoom extends ApiError.define<NoRoom>()("NoRoom", { kind: "NotFound", fields: { id: Schema.Int } }) {}
class NoRow extends Data.TaggedError("NoRow")<{ key: string }> {}
declare const load: Effect.Effect<1, NoRow | Taken | Errors.Any>
declare const error: Taken | Errors.NotFound`.split("\n")

const define = (options) => `ApiError.define<Error>()("A", ${options})`

const tagAdvice = "Taken is a tag, and match takes kinds. Use AlreadyExists"

const wrongTables = [
  ["{ NoRow: NoRoom }", "NoRoom has required fields. For NoRow, write a function"],
  ["{ NoRow: Taken, orElse: NoRoom }", "NoRoom has required fields. For orElse, write a function"],
  ["{ NoRow: new Taken() }", "NoRow is given an error. Give its class"],
  ["{ Taken: NoRow }", "Taken needs a class from Errors or ApiError.define"],
  ['{ NoRow: "NotFound" }', "NoRow needs a class from Errors or ApiError.define"],
  ["{ NoRow: () => Effect.fail(new Taken()) }", "The function for NoRow must return one of our errors"],
  ["{ NoRow: ({ key }) => new Error(key) }", "The function for NoRow must return one of our errors"],
  ["{ NoRow: () => Taken }", "The function for NoRow must return one of our errors"],
  ["{ orElse: (rest) => rest }", "The function for orElse must return one of our errors"],
  ["{ NoRow: ({ id }) => new NoRoom({ id }) }", "Property 'id' does not exist on type 'NoRow'"],
  ["{ NoRow: ({ id }: NoRoom) => new NoRoom({ id }) }", "The function for NoRow has a parameter that"]
]

const wrongKinds = [
  ['"Taken"', "Taken is a tag, and catchKind takes kinds. Use AlreadyExists"],
  ['["NotFound", "Forbidden"]', "The kind for Forbidden is PermissionDenied"],
  ['"NotFund"', "NotFund is not a kind"]
]

/** A call as the first argument and in a pipe. */
const inBothForms = (name, args, advice) => [
  [`ApiError.${name}(load, ${args})`, advice],
  [`load.pipe(ApiError.${name}(${args}))`, advice]
]

const mistakes = [
  ...wrongTables.flatMap(([table, advice]) => inBothForms("mapTags", table, advice)),
  ...wrongKinds.flatMap(([kinds, advice]) => inBothForms("catchKind", `${kinds}, () => Effect.void`, advice)),
  ["ApiError.mapTags({ NoRow: NoRoom })", "NoRoom has required fields"],
  ["ApiError.mapTags({ NoRow: (_: NoRoom) => new Taken() })(load)", "The function for NoRow has a parameter that"],
  ["ApiError.match(error, { Taken: () => 1, NotFound: () => 2 })", tagAdvice],
  ["ApiError.match(error, { Taken: (taken) => taken })", tagAdvice],
  ["Effect.fail(error).pipe(Effect.mapError(ApiError.match({ Taken: () => 1, orElse: () => 2 })))", tagAdvice],
  ["ApiError.match(error, { NotFund: () => 1, orElse: () => 2 })", "NotFund is not a kind"],
  ["ApiError.match(error, { Forbidden: () => 1, orElse: () => 2 })", "The kind for Forbidden is PermissionDenied"],
  [define('{ kind: "Forbidden" }'), "The kind for Forbidden is PermissionDenied"],
  [define('{ kind: "Unauthorized" }'), "The kind for Unauthorized is Unauthenticated"],
  [define('{ kind: "NotFund" }'), `Did you mean '"NotFound"'`],
  [
    define('{ kind: "NotFound", fields: Schema.Struct({ id: Schema.String }) }'),
    "Of a Schema.Struct, pass its .fields"
  ],
  [define('{ kind: "NotFound", fields: { status: Schema.String } }'), "is a reserved name"]
]

export const checkCompilerMessages = async (project, version) => {
  const program = [...head, ...mistakes.map(([code]) => code)].join("\n")
  write(join(project, "slips/slips.mts"), withImportsOf(version, program))
  for (const compiler of Object.keys(compilers)) {
    const printed = await compile(project, "slips", { noEmit: true }, compiler).catch((error) => error.message)
    mistakes.forEach(([code, advice], index) => {
      const [first = ""] = printed.match(new RegExp(`slips\\.mts\\(${head.length + index + 1},.*(\\n .*)*`)) ?? []
      assert.ok(first.includes(advice), `TypeScript ${compiler} said of ${code}:\n${first}`)
    })
  }
}
