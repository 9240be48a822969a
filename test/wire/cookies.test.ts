import { apiOf, endpoint, start } from "#harness"
import { Effect, Schema } from "effect"
import { ApiError, HttpErrors, Wire } from "effect-errdetail"
import { expect, it } from "vitest"
import { using } from "../harness/support.js"

it.each([
  [{ sameSite: "none" }, "id=1; Path=/; Secure; SameSite=None"],
  [{ sameSite: "None", secure: false }, "id=1; Path=/; Secure; SameSite=None"],
  [{ partitioned: true }, "id=1; Path=/; Secure; Partitioned"],
  [{ name: "__Host-id", sameSite: "none" }, "__Host-id=1; Path=/; Secure; SameSite=None"],
  [{ sameSite: "lax", partitioned: false }, "id=1; Path=/; SameSite=Lax"]
])("the cookie %j is Secure only if browsers would drop it otherwise", async (attributes, header) => {
  const cookies = { id: { name: "id", ...attributes } }
  const Locked = ApiError.define()("Locked", { kind: "Locked", fields: { id: Schema.String }, cookies })
  const error = new Locked({ id: "1" })
  expect(Wire.encode(error).headers["set-cookie"]).toBe(header)

  const api = HttpErrors.api(apiOf([endpoint("get", "GET", "/")]))
  const server = await using(start({ api, handlers: { get: () => Effect.fail(error) } }))
  expect((await server.call("/")).headers["set-cookie"]).toBe(header)
})
