// Importing the package changes no global and leaves nothing running.
import assert from "node:assert/strict"

const globals = () => [
  Reflect.ownKeys(globalThis),
  Reflect.ownKeys(Error),
  Error.stackTraceLimit,
  process.eventNames(),
  process.getActiveResourcesInfo().filter((name) => name !== "CloseReq")
]

await import("effect")
const before = globals()
await Promise.all([
  import("effect-errdetail"),
  import("effect-errdetail/sql"),
  import("effect-errdetail/testing"),
  import("effect-errdetail/plain")
])
assert.deepEqual(globals(), before)
