// What the compiler says to someone who imports the entry for the other version of Effect.
import assert from "node:assert/strict"
import { join } from "node:path"
import { check } from "./check.js"
import { compile, compilers, write } from "./project.js"

const mistakes = {
  define: (entry) => `import { ApiError } from "${entry}"
    export class Gone extends ApiError.define<Gone>()("Gone", { kind: "Removed" }) {}`,
  ready: (entry) => `import { Errors } from "${entry}"; new Errors.NotFound({ message: "No such user" })`,
  bare: (entry) => `import { Errors } from "${entry}"; new Errors.NotFound()`,
  middleware: (entry) => `import { middleware } from "${entry}/HttpErrors"; middleware()`,
  sql: (entry) => `import { SqlErrors } from "${entry}/sql"; SqlErrors.classify(0)`,
  testing: (entry) => `import { arbitraryError } from "${entry}/testing"; arbitraryError()`
}

export const checkWrongVersion = async (projects) => {
  for (const [version, entry, advice] of [
    ["v4", "effect-errdetail", "import from effect-errdetail/v4"],
    ["v3", "effect-errdetail/v4", "import from effect-errdetail, without /v4"]
  ]) {
    await check(`${version}: the compiler corrects an import from ${entry}`, async () => {
      const project = projects[version]
      for (const [name, program] of Object.entries(mistakes)) write(join(project, `wrong/${name}.ts`), program(entry))
      for (const compiler of Object.keys(compilers)) {
        const printed = await compile(project, "wrong", {}, compiler).catch((error) => error.message)
        for (const name of Object.keys(mistakes)) {
          const firstError = new RegExp(`^wrong/${name}\\.ts.*(\\n .*)*`, "m").exec(printed)?.[0]
          assert.ok(firstError?.includes(advice), `${name}.ts under TypeScript ${compiler}: ${firstError}`)
        }
      }
    })
  }
}
