import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { FetchHttpClient, listen, version } from "#harness"
import { Api } from "#version/api.js"
import { serve } from "#version/server.js"
import Ajv from "ajv/dist/2020.js"
import { Effect, Layer } from "effect"
import { Format, HttpErrors } from "effect-errdetail"
import { expect, it, onTestFinished } from "vitest"
import { formatNames, using } from "../../test/harness/support.js"
import { Database } from "./database.js"
import { OrderNotFound } from "./errors.js"
import { apiOptions } from "./format.js"

const open = (api) => {
  const folder = mkdtempSync(join(tmpdir(), "shop-"))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return using(listen(Layer.provide(serve(api), Database(join(folder, "shop.db")))))
}

const json = { email: "ada@example.com", password: "long enough" }

const signedIn = async (shop) => ({ authorization: `Bearer ${(await shop.call("/users", { json })).body.token}` })

it("reports both bad credentials at once", async () => {
  const { body } = await (await open(Api)).call("/users", { json: { email: "ada#example.com", password: "" } })
  expect(body).toEqual({
    error: {
      status: 400,
      title: "invalid argument",
      code: "INVALID_ARGUMENT",
      details: [
        { code: "invalid_email", field: "email", reason: "Write an address such as ada@example.com" },
        { code: "invalid_password", field: "password", reason: "Use at least 8 characters" }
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

it("names the broken rule, in German for those who ask", async () => {
  const shop = await open(Api)
  const headers = { ...(await signedIn(shop)), "accept-language": "de-AT" }
  const { body } = await shop.call("/orders", { headers, json: { items: [{ quantity: 101 }] } })
  expect(body.error.details).toMatchObject([
    { field: "items[0].sku", reason: "Pflichtfeld" },
    { field: "items[0].quantity", reason: "Muss zwischen 1 und 100 liegen", meta: { minimum: 1, maximum: 100 } }
  ])
})

it("sends the adopted error in the format, reports it, and gives its client the original class", async () => {
  const shop = await open(Api)
  const headers = await signedIn(shop)
  const response = await shop.call("/orders/7", { headers: { ...headers, "x-request-id": "r-1" } })
  expect(response.body).toEqual({
    error: { status: 404, title: "not found", code: "ORDER_NOT_FOUND", data: { id: 7 } }
  })
  expect(shop.logs.map(({ message }) => message)).toContain("Reported ORDER_NOT_FOUND of /orders/:id, request r-1")

  const error = await HttpErrors.client(Api, { baseUrl: shop.url }).pipe(
    Effect.flatMap((client) => client.orders.get({ [version === 3 ? "path" : "params"]: { id: 7 } })),
    Effect.flip,
    Effect.provide(FetchHttpClient.layer),
    Effect.provideService(FetchHttpClient.RequestInit, { headers }),
    Effect.runPromise
  )
  expect(error).toBeInstanceOf(OrderNotFound)
})

it("sells the last teapots once when several orders race for them", async () => {
  const shop = await open(Api)
  const order = { headers: await signedIn(shop), json: { items: [{ sku: "teapot", quantity: 2 }] } }
  const responses = await Promise.all([1, 2, 3].map(() => shop.call("/orders", order)))
  expect(responses.map(({ body }) => body.error?.data.available ?? "sold").sort()).toEqual([1, 1, "sold"])
})

it("answers each order of a batch by itself, and stores those that pass", async () => {
  const shop = await open(Api)
  const orders = [2, 2, 1].map((quantity) => ({ items: [{ sku: "teapot", quantity }] }))
  const { body } = await shop.call("/order-batches", { headers: await signedIn(shop), json: { orders } })
  expect(body).toMatchObject([
    { ok: true, value: { id: 1, totalCents: 5800 } },
    { ok: false, error: { status: 409, data: { available: 1 }, details: [{ field: "items[0].quantity" }] } },
    { ok: true, value: { id: 2, totalCents: 2900 } }
  ])
})

it("declares no conflict for a read", async () => {
  const { paths } = (await (await open(Api)).call("/openapi.json")).body
  expect(Object.keys(paths["/orders/{id}"].get.responses)).toEqual(["200", "400", "401", "404", "500", "503"])
})

it.each(formatNames)("every response in %s is what the OpenAPI document says", async (name) => {
  const shop = await open(HttpErrors.api(Api, { ...apiOptions, format: Format[name]() }))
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
  await expectStatus(200, "/order-batches", { headers, json: { orders: [order("tea", 1).json] } })
})
