import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import Ajv from "ajv/dist/2020.js"
import { Layer } from "effect"
import { Format, HttpErrors } from "effect-errdetail"
import { expect, it, onTestFinished } from "vitest"
import { formatNames, using } from "../../test/harness/support.js"
import { listen } from "../../test/harness/v3/harness.js"
import { Api } from "./api.js"
import { Database } from "./database.js"
import { serve } from "./server.js"

const open = (api) => {
  const folder = mkdtempSync(join(tmpdir(), "shop-"))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return using(listen(Layer.provide(serve(api), Database(join(folder, "shop.db")))))
}

it("reports both bad credentials at once", async () => {
  const { body } = await (await open(Api)).call("/users", { json: { email: "ada#example.com", password: "" } })
  expect(body).toEqual({
    error: {
      status: 400,
      title: "invalid argument",
      code: "INVALID_ARGUMENT",
      details: [
        {
          domain: "user.auth",
          code: "invalid_email",
          description: "email validation failed",
          field: "user.email",
          reason: 'invalid character detected: "#"',
          meta: { example: "ada@example.com" }
        },
        {
          domain: "user.auth",
          code: "invalid_password",
          description: "password validation failed",
          field: "user.password",
          reason: "password is empty"
        }
      ]
    }
  })
})

it("serves Swagger UI, and the page that a problem's type names", async () => {
  const shop = await open(Api)
  const { body } = await shop.call("/orders/1", { headers: { accept: "application/problem+json" } })
  expect((await shop.call(body.type)).text).toContain("GET /orders/:id")
  expect((await shop.call("/docs")).text).toContain("swagger")
})

it.each(formatNames)("every response in %s is what the OpenAPI document says", async (name) => {
  const shop = await open(HttpErrors.api(Api, { format: Format[name]() }))
  const ajv = new Ajv({ strict: false }).addSchema((await shop.call("/openapi.json")).body, "api")
  const expectStatus = async (status, path, init = {}) => {
    const response = await shop.call(path, init)
    const operation = path.startsWith("/orders/") ? ["/orders/{id}", "get"] : [path, "post"]
    const keys = [
      "paths",
      ...operation,
      "responses",
      `${status}`,
      "content",
      response.headers["content-type"].split(";")[0],
      "schema"
    ]
    const schema = { $ref: `api#/${keys.map((key) => encodeURIComponent(key.replaceAll("/", "~1"))).join("/")}` }
    expect([response.text, response.status, ajv.validate(schema, response.body ?? response.text)]).toEqual([
      response.text,
      status,
      true
    ])
    expect(ajv.validate(schema, { unrelated: true })).toBe(false)
    return response.body
  }

  const json = { email: "ada@example.com", password: "long enough" }
  await expectStatus(201, "/users", { json })
  await expectStatus(409, "/users", { json })
  await expectStatus(400, "/users", { json: { email: "#", password: "" } })
  await expectStatus(400, "/users", { json: {} })
  await expectStatus(413, "/users", { json: "x".repeat(1_100_000) })
  await expectStatus(415, "/users", { method: "POST", body: "x" })
  await expectStatus(401, "/sessions", { json: { ...json, password: "wrong" } })
  const headers = { authorization: `Bearer ${(await expectStatus(201, "/sessions", { json })).token}` }
  const order = (sku, quantity, discount?) => ({ headers, json: { items: [{ sku, quantity }], discount } })
  await expectStatus(401, "/orders/1")
  await expectStatus(401, "/orders/1", { headers: { authorization: "Bearer forged" } })
  await expectStatus(400, "/orders/x", { headers })
  await expectStatus(404, "/orders/1", { headers })
  await expectStatus(404, "/orders", order("coffee", 1, "FREE"))
  expect(await expectStatus(201, "/orders", order("teapot", 2, "WELCOME"))).toEqual({ id: 1, totalCents: 5220 })
  await expectStatus(409, "/orders", order("teapot", 2))
  await expectStatus(200, "/orders/1", { headers })
  for (const status of [201, 201, 201, 201, 429]) await expectStatus(status, "/orders", order("tea", 1))
})
