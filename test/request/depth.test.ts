import { apiOf, endpoint, Schemas, version, webHandler } from "#harness"
import { Effect, Schema } from "effect"
import { HttpErrors } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { call } from "../harness/support.js"

const handlers = { it: () => Effect.succeed("ok") }
const apiFor = (payload, limits?) => HttpErrors.api(apiOf([endpoint("it", "POST", "/", { payload })]), { limits })
const headers = { "content-type": "application/json" }

describe("the limit on depth", () => {
  const outcomeOf = async (api, body) => {
    const { handler, dispose } = webHandler({ api, handlers })
    onTestFinished(dispose)
    const response = await call("http://localhost/", { method: "POST", headers, body }, handler)
    return response.body.error?.details[0].reason ?? response.body
  }
  const deep = "[".repeat(50_000) + "]".repeat(50_000)
  const tooDeep = "The body is nested more than 256 levels deep"
  const Named = Schema.Struct({ name: Schema.String })

  it("spares a body that its schema accepts without looking that deep", async () => {
    expect(await outcomeOf(apiFor(Named), `{"name":"","more":${deep}}`)).toBe("ok")
  })

  it("still answers for such a body once it is refused", async () => {
    expect(await outcomeOf(apiFor(Named), `{"name":${deep}}`)).toBe(tooDeep)
  })

  it.each([
    ["an unknown field", () => Schema.Struct({ more: Schema.Unknown })],
    ["a record of anything", () => Schemas.record(Schema.Any)],
    ["a struct without fields", () => Schema.Struct({})],
    ["a union with an unknown part", () => Schemas.union(Named, Schema.Struct({ more: Schema.Array(Schema.Unknown) }))],
    ...(version === 3
      ? [["kept excess keys", () => Named.annotations({ parseOptions: { onExcessProperty: "preserve" } })]]
      : [])
  ])("holds for a schema with %s", async (_, make) => {
    expect(await outcomeOf(apiFor(make()), `{"name":"","more":${deep}}`)).toBe(tooDeep)
  })

  it("holds where it is lower than the schema's own depth", async () => {
    const api = apiFor(Schema.Array(Schema.Array(Schema.Array(Schema.Number))), { maxRequestDepth: 2 })
    expect(await outcomeOf(api, "[[[1]]]")).toBe("The body is nested more than 2 levels deep")
  })
})
