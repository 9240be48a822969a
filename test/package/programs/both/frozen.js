// Run with --frozen-intrinsics, where Error.stackTraceLimit is read-only.
import assert from "node:assert/strict"
// By module, since the router of Effect 3's platform cannot be loaded under that flag.
import * as ApiError from "effect-errdetail/ApiError"
import * as Errors from "effect-errdetail/Errors"
import * as Wire from "effect-errdetail/Wire"

const error = ApiError.wrap(new Errors.NotFound({ message: "No such user" }), "context", [{ code: "a" }])
assert.deepEqual(
  [error.message, Wire.decode(Wire.encode(error)).details, Wire.encode("foreign").status],
  ["No such user", [{ code: "a" }], 500]
)
