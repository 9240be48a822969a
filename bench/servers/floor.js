import { Effect } from "effect"

/** The least that answering failures can cost a success: a middleware that sees the Exit, and with "header" sets an id. */
export const floorOf =
  (floor, { setHeader }) =>
  (app) =>
    Effect.matchCauseEffect(app, {
      onSuccess: (response) =>
        Effect.succeed(floor === "header" ? setHeader(response, "x-request-id", crypto.randomUUID()) : response),
      onFailure: Effect.failCause
    })
