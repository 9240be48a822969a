// The least that any library which does this work must add to a stock service.
import { Effect } from "effect"
import { envelope } from "../answer.js"

const badFields = () =>
  [
    ["out_of_range", "name", "Must be at least 1 character long"],
    ["invalid_type", "email", "Must be a string"],
    ["invalid_type", "age", "Must be an integer"]
  ].map(([code, field, reason]) => ({ domain: "request.body", code, field, reason }))

/** `platform` has the version's HttpServerResponse and its `appendPreResponseHandler`. */
export const floorOf = (floor, { setHeader, text, appendPreResponseHandler }) => {
  const withId = (response) => Effect.succeed(setHeader(response, "x-request-id", crypto.randomUUID()))
  const refusal = () =>
    withId(text(JSON.stringify(envelope(badFields())), { status: 400, contentType: "application/json" }))
  const handlers = {
    // Sees the Exit, and sets an id.
    header: { onSuccess: withId, onFailure: Effect.failCause },
    // Also sends three details that it has not had to find, and lets the failure travel on.
    body: {
      onSuccess: withId,
      onFailure: (cause) => Effect.flatMap(appendPreResponseHandler(refusal), () => Effect.failCause(cause))
    }
  }
  return (app) => Effect.matchCauseEffect(app, handlers[floor])
}
