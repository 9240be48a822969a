import { fileURLToPath } from "node:url"
import { expect, it } from "vitest"
import manifest from "../package.json"
import { entryPoints, manifestEntries } from "../scripts/entryPoints.js"

it("package.json lists the import paths of each public module", () => {
  const expected = manifestEntries(entryPoints(fileURLToPath(new URL("..", import.meta.url))))
  // As text, since Node takes the first condition that fits.
  for (const [member, value] of Object.entries(expected))
    expect(JSON.stringify(manifest[member], null, 2)).toBe(JSON.stringify(value, null, 2))
})
