// Mistakes that people make in their first hour, and what the compiler must say of each.
import assert from "node:assert/strict"
import { join } from "node:path"
import { withImportsOf } from "./programs.js"
import { compile, compilers, write } from "./project.js"

const head = `import { Effect, Schema } from "effect"
import { ApiError, Errors } from "effect-errdetail"
class Taken extends ApiError.define<Taken>()("Taken", { kind: "AlreadyExists" }) {}
declare const error: Taken | Errors.NotFound`.split("\n")

const define = (options) => `ApiError.define<Error>()("A", ${options})`

const tagAdvice = "Taken is a tag, and match takes kinds. Use AlreadyExists"

const mistakes = [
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
