// The laws of test/error/laws.ts under the @effect/vitest of Effect 4, which needs a newer vitest than the checkout has.
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { withImportsOf } from "./programs.js"
import { root, run, write } from "./project.js"

const tests = `import { it } from "@effect/vitest"
import { Effect, Logger } from "effect"
import { check, laws } from "./laws.js"

for (const law of laws) it.effect(law.name, () => Effect.promise(() => check(law, Logger.layer([]))))`

export const checkLaws = async (project) => {
  write(join(project, "laws/laws.ts"), withImportsOf("v4", readFileSync(join(root, "test/error/laws.ts"), "utf8")))
  write(join(project, "laws/laws.test.ts"), tests)
  await run(project, "npx", ["vitest", "run", "--testTimeout=60000", "laws/laws.test.ts"])
}
