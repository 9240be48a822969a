// The schemas with which `HttpApiClient.make` decodes our errors on Effect 4. Each takes the bytes and the headers of a
// response with one status, and gives them to a StatusReader. `OpenApi.fromApi` would list them as binary bodies, so they
// have a content type of their own, by which they are taken out of the document again.
import * as HttpApiSchema from "effect/http-api/HttpApiSchema"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { type Document, operationsOf } from "../openapi/openApi.js"
import { isEmpty } from "../wire/json.js"
import { withAllHeaders } from "./adoption/withHeaders.js"
import { carrierType } from "./eventStreams.js"
import type { StatusReader } from "./statusReaders.js"

/** The one value that these schemas refuse, so that HttpApiClient goes on to the next member of its union. */
const leftToOthers = /* @__PURE__ */ Symbol()

export const readerSchemas = (contentType: string) => {
  const bytes = Schema.Uint8Array.pipe(HttpApiSchema.asUint8Array({ contentType }))
  const anError = Schema.declare((u): u is unknown => u !== leftToOthers)
  return ({ status, read }: StatusReader): Schema.Top => {
    const transformation = {
      decode: (response: { readonly body: Uint8Array; readonly headers: Readonly<Record<string, string>> }) =>
        Option.getOrElse(read(response.body, response.headers), () => leftToOthers),
      // The body is not bytes, so encoding fails, and HttpApiBuilder sends no undeclared error through this schema.
      encode: () => ({ body: undefined as never, headers: {} })
    }
    const body = bytes.pipe(HttpApiSchema.status(status))
    // A decoded error has all of the response's headers in its member `remote`.
    return withAllHeaders(HttpApiSchema.encodeToWithHeaders({ body, headers: {} }, transformation)(anError))
  }
}

/** Takes these schemas out of a document, and the carriers of eventStreams.ts, which Effect lists before 4.2. */
export const removeOurSchemas = (document: Document, readerType: string): void => {
  for (const { responses } of operationsOf(document)) {
    for (const [status, response] of Object.entries(responses)) {
      delete response?.content?.[carrierType]
      if (response?.content?.[readerType] === undefined) continue
      delete response.content[readerType]
      if (!isEmpty(response.content)) continue
      delete response.content
      // "Error" is what `OpenApi.fromApi` writes if no schema has a description. An error without content has one.
      if (response.description === "Error" && response.headers === undefined) delete responses[status]
    }
  }
}
