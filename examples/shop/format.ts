import { Format } from "#version/imports.js"

/** The options of `HttpErrors.api`, which the server and its clients share. */
export const apiOptions = {
  // The first is the default. A caller gets the second with `Accept: application/problem+json`.
  format: [Format.errdetail(), Format.problem({ baseUrl: "/errors" })],
  // Sends OrderNotFound, a plain Schema.TaggedError, in the format too.
  adopt: true
  // With `invalidRequest: Errors.UnprocessableEntity`, a request that fails its schemas would get 422 and not 400.
}
