// Guards the test set-up: a run on another release of Effect proves nothing if it loads the checkout's own.
import { readFileSync } from "node:fs"
import { join } from "node:path"
import loaded from "effect/package.json"
import { expect, test } from "vitest"
import { version } from "#harness"

test("the tests load the release of Effect that they are meant for", () => {
  const { OLDEST } = process.env
  const folder = OLDEST ? join(OLDEST, `v${version}`) : { 3: ".", 4: "effect4" }[version]
  expect(loaded.version).toBe(
    JSON.parse(readFileSync(join(folder, "node_modules/effect/package.json"), "utf8")).version
  )
  expect(loaded.version).toMatch(new RegExp(`^${version}\\.`))
})
