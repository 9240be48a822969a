import { layerMemory } from "#sqlite-wasm"
import { readFileSync } from "node:fs"
import { afterAll, vi } from "vitest"
import { useDatabase } from "../sql/database.js"
import { differential } from "../sql/differential.js"
import { everyDatabase } from "../sql/everyDatabase.js"

// The module is built for browsers, and asks `fetch` for its WebAssembly, which Node cannot read from a file.
const wasm = readFileSync(new URL("node_modules/@effect/wa-sqlite/dist/wa-sqlite.wasm", import.meta.url))
const { fetch } = globalThis
afterAll(() => void vi.unstubAllGlobals())

const db = useDatabase("sqlite", () => {
  vi.stubGlobal("fetch", async (url, init) =>
    String(url).endsWith(".wasm")
      ? new Response(wasm, { headers: { "content-type": "application/wasm" } })
      : fetch(url, init)
  )
  return { layer: layerMemory({}) }
})

everyDatabase(db, { runs: 100 })
differential(db, { isQuick: true })
