// The two middlewares of every bound endpoint, which `HttpErrors.layer` provides. All bindings share the keys, so that
// a host's layer can serve a plugin's handlers. Effect prints a key if the layer is missing, so both keys are advice, and
// a full stop tells them apart.
import * as HttpApiMiddleware from "effect/http-api/HttpApiMiddleware"

export const Outermost = /* @__PURE__ */ HttpApiMiddleware.Service<unknown>()(
  "HttpErrors.layer(api): provide that layer"
)

export const Innermost = /* @__PURE__ */ HttpApiMiddleware.Service<unknown>()(
  "HttpErrors.layer(api): provide that layer."
)
