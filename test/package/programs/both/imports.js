// Importing the modules that the arguments name changes no global and leaves nothing running.
import assert from "node:assert/strict"

const globals = () => [
  Reflect.ownKeys(globalThis),
  Reflect.ownKeys(Error),
  Error.stackTraceLimit,
  process.eventNames(),
  // Node's module loader may still be closing a file.
  process.getActiveResourcesInfo().filter((name) => name !== "CloseReq" && name !== "FSReqCallback")
]

await import("effect")
const before = globals()
await Promise.all(process.argv.slice(2).map((name) => import(name)))
assert.deepEqual(globals(), before)
