// What the server does about errors, on either version of Effect.
import { type HttpErrors, SqlErrors } from "#version/imports.js"
import { Effect } from "effect"

/** A text for which this gives `undefined` stays in English. */
const german: HttpErrors.Language = {
  message: ({ code }) => (code === "OUT_OF_STOCK" ? "Der Vorrat reicht nicht" : undefined),
  reason: ({ code, meta }) => {
    if (code === "required") return "Pflichtfeld"
    if (code === "OUT_OF_STOCK" && "available" in meta) return `Nur ${meta.available} auf Lager`
    if (meta.minimum !== undefined) return `Muss zwischen ${meta.minimum} und ${meta.maximum} liegen`
    return undefined
  }
}

/** The options of `HttpErrors.layer`. */
export const layerOptions: HttpErrors.LayerOptions = {
  // Classifies the failure of a query that runs outside a transaction.
  map: SqlErrors.classify,
  // Adds the broken rule to each detail of a bad request, as in `meta: { minimum: 1, maximum: 100 }`.
  constraints: true,
  languages: { de: german },
  // A real shop would call its error tracker here.
  onError: ({ code }, { route, requestId }) =>
    Effect.logInfo(`Reported ${code} of ${route ?? "no route"}, request ${requestId}`)
}

/** The headers of an error that a script on another origin may read. */
export const exposedHeaders = ["X-Request-Id", "Retry-After", "X-RateLimit-Limit"]
