// Runs before each test file. It does nothing unless run.js has picked a change.
import { register } from "node:module"
import { inject } from "vitest"

const index = inject("change")

// A worker runs several files, and keeps its hooks.
if (index !== undefined && !globalThis.hasChangedEffect) {
  globalThis.hasChangedEffect = true
  register("./loader.js", import.meta.url, { data: index })
}
