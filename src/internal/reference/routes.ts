import * as Effect from "effect/Effect"
import type { Binding } from "../api/binding.js"
import { invalidRequestClass } from "../api/invalidRequest.js"
import type { HttpServerRequest } from "../compat/request.js"
import { type HttpServerResponse, toResponse } from "../compat/response.js"
import { specOf } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { makeSite, type Missing, type ReferenceOptions } from "./site.js"

export interface PageRoute {
  readonly path: `/${string}`
  readonly handler: (
    request: HttpServerRequest,
    code: string | undefined
  ) => Effect.Effect<HttpServerResponse, Errors.NotFound>
}

const noSuchCode = ({ nearMatches }: Missing) => {
  const meta = nearMatches.length > 0 ? { nearMatches } : undefined
  return new Errors.NotFound({
    details: [{ code: "unknown_error_code", reason: "The reference has no page for this code", meta }]
  })
}

/** The routes of the reference site, each with `:code` where it takes one. */
export const referenceRoutes = (
  { endpoints, formats, options: apiOptions }: Binding,
  apiTitle: string | undefined,
  options: ReferenceOptions = {}
): ReadonlyArray<PageRoute> =>
  makeSite(endpoints, formats, specOf(invalidRequestClass(apiOptions.invalidRequest)), {
    ...options,
    title: options.title ?? (apiTitle && `${apiTitle}: error reference`)
  }).map(({ path, page }) => ({
    path,
    handler: (request, code) => {
      const found = page(code, request.headers["accept"])
      return "body" in found ? Effect.succeed(toResponse({ cookies: [], ...found })) : Effect.fail(noSuchCode(found))
    }
  }))
