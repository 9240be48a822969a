import { randomUUID } from "node:crypto"
import { HttpServerRequest, HttpServerResponse, Schemas } from "#harness"
import { bodies, guard, schemas } from "#harness-check"
import { Context, Effect, Schema, Stream } from "effect"
import { Errors, Format } from "effect-errdetail"
import { expect, it } from "vitest"
import { EmailTaken } from "../../harness/support.js"
import { checked, crashIf, route, seeds } from "./checked.js"

const Missing = Schemas.foreignError("Missing", 404, { id: Schema.String })
const Rare = Schemas.foreignError("Rare", 409)

const failing = [
  route(
    "ours",
    "POST /ours",
    { payload: Schema.Struct({ email: Schema.String }), errors: [EmailTaken, Errors.Locked] },
    ({ payload }) => (payload.email.includes("@") ? "ok" : new EmailTaken(payload))
  ),
  route("foreign", "GET /foreign/:id", { params: { id: Schema.String }, errors: [Missing, Rare] }, ({ params }) =>
    params.id.length > 20 ? "ok" : new Missing(params)
  ),
  route(
    "empty",
    "DELETE /empty",
    { query: { n: Schemas.numberFromString }, errors: [Schemas.emptyGone.schema], success: Schema.Void },
    ({ query }) => (query.n > 0 ? undefined : Schemas.emptyGone.make())
  )
]

const formats = Object.keys(Format).filter((name) => name !== "make")
const bindings = [
  ["no binding", false],
  ["a list of formats", { format: [Format.problem(), Format.jsonApi(), Format.text()], adopt: true }],
  ["another class for bad requests", { invalidRequest: Errors.UnprocessableEntity }],
  ...formats.flatMap((name) =>
    [false, true].map((adopt) => [`${name}, adopt ${adopt}`, { format: Format[name](), adopt }])
  )
]

it.each(bindings)("raises no alarm with %s, and knows which errors never came", async (_, binding) => {
  const auth = guard(
    ({ bearer }) => bearer,
    Errors.Unauthenticated,
    (token) => token === "sesame"
  )
  const options = {
    binding,
    auth,
    headers: { authorization: "Bearer sesame" },
    change: (api) => api.prefix("/v1"),
    runs: 22
  }
  const { message, endpoints, warned } = await checked(failing, options)
  expect([message, warned]).toEqual([undefined, []])
  expect(endpoints.map(({ unseen }) => unseen)).toEqual([["Locked"], ["Rare"], []])
  for (const { statuses } of endpoints) expect(Object.values(statuses).reduce((sum, count) => sum + count)).toBe(22)
})

class Address extends Schema.Class("Address")({
  zip: Schemas.pattern(/^\d{5}(-\d{4})?$/),
  lines: Schemas.nonEmpty(Schemas.minLength(2))
}) {}
const Tree = Schema.Struct({ name: Schema.String, children: Schema.Array(Schema.suspend(() => Tree)) })
const Expression = Schemas.union(
  ...["add", "times", "minus"].map((op) =>
    Schema.Struct({
      op: Schema.Literal(op),
      left: Schema.suspend(() => Expression),
      right: Schema.suspend(() => Expression)
    })
  ),
  Schema.Int
)
const sum = (lines, side) => lines.reduce((total, line) => total + (line[side] ?? 0), 0)
const Line = Schemas.filter(
  Schema.Struct({ debit: Schema.optional(Schemas.between(1, 1e6)), credit: Schema.optional(Schemas.between(1, 1e6)) }),
  (line) => "debit" in line !== "credit" in line
)

const hard = {
  ...schemas.builtIn,
  renamed: schemas.renamed,
  branded: Schemas.uuid.pipe(Schema.brand("Id")),
  address: Address,
  tree: Tree,
  expression: Expression,
  record: Schemas.record(Schemas.between(1, 2)),
  password: Schemas.pattern(/^(?=.*[A-Z])(?=.*\d)(?=.*[^\w]).{10,}$/),
  foreignLetters: Schemas.pattern(/^[^ -~]{2,}$/),
  backtracking: Schemas.pattern(/^\w+([.-]?\w+)*@\w+([.-]?\w+)*(\.\w{2,3})+$/),
  hiddenBacktracking: Schemas.filter(Schema.String, (text) => /^\w+([.-]?\w+)*@\w+\.\w+$/.test(text)),
  ordered: Schemas.filter(Schema.Struct({ low: Schema.Int, high: Schema.Int }), ({ low, high }) => low < high),
  email: Schemas.filter(Schema.String, (text) => text.includes("@")),
  checkDigit: Schemas.filter(Schemas.pattern(/^\d{8}$/), (text) => Number(text) % 3 === 0),
  range: Schemas.filter(Schema.Struct({ start: Schemas.date, end: Schemas.date }), ({ start, end }) => start < end),
  balanced: Schemas.filter(Schemas.nonEmpty(Line), (lines) => sum(lines, "debit") === sum(lines, "credit"))
}

it.each(seeds)("satisfies hard schemas (seed %i)", async (seed) => {
  const routes = Object.entries(hard).map(([name, value]) =>
    route(name, `POST /${name}`, { payload: Schema.Struct({ value }) })
  )
  const { message, statuses, warnings } = await checked(routes, { seed, runs: 14 })
  expect([message, warnings]).toEqual([undefined, []])
  // Only the one request that breaks a rule on purpose is refused.
  expect(Object.entries(statuses).filter(([, counts]) => counts[200] < 13)).toEqual([])
})

it.each(seeds)("sends nothing that changes the route or that a header cannot carry (seed %i)", async (seed) => {
  const id = { params: { id: Schema.String } }
  const odd = ["", ".", "..", "me", "ME", "a/b", "a".repeat(101), "\ud800", "a\nb", "é"]
  const { message, statuses, warnings } = await checked(
    [
      route("user", "GET /users/:id", { ...id, headers: { "x-id": Schema.String } }),
      route("me", "GET /users/me", {}, () => crashIf(true)),
      route("file", "GET /files/:id.:type", { params: { id: Schema.String, type: Schema.String } }),
      route("digits", "GET /digits/:id(^\\d+)", id),
      route("optional", "GET /optional/:id?", { params: { id: Schema.optional(Schema.String) } }),
      route("untyped", "GET /untyped/:id"),
      route("rest", "GET /rest/*"),
      route("root", "GET /"),
      route("list", "GET /list", { query: { tags: Schema.optional(Schema.Array(Schema.String)) } })
    ],
    { seed, skip: ["main.me"], values: { id: odd } }
  )
  expect([message, warnings]).toEqual([undefined, []])
  expect(Object.keys(statuses)).not.toContain("me")
})

it("names an endpoint that cannot be generated, and goes on", async () => {
  const Never = Schemas.filter(Schema.String, (text) => text === "open sesame")
  const Endless = Schema.Struct({ next: Schema.suspend(() => Endless) })
  const routes = [
    route("never", "POST /never", { payload: Schema.Struct({ words: Schemas.nonEmpty(Never) }) }),
    route("endless", "POST /endless", { payload: Endless }),
    route("declared", "POST /declared", { payload: Schema.Struct({ cache: Schema.instanceOf(WeakMap) }) }),
    route("optional", "POST /optional", { payload: Schema.Struct({ word: Schema.optional(Never) }) })
  ]
  const { warned, statuses } = await checked(routes, { runs: 6 })
  expect(warned[0]).toMatch(
    /main\.never: not checked.*`words\[0\]` in its payload.*`values`[^]*main\.endless: not checked/
  )
  expect(statuses).toEqual({ never: {}, endless: {}, declared: {}, optional: { 200: 6 } })
  expect((await checked(routes, { runs: 6, values: { words: ["open sesame"] } })).statuses.never).toEqual({ 200: 6 })
})

it("leaves a check that needs a service or that waits to the server", async () => {
  const needsService = () => Effect.as(Context.GenericTag?.("Missing") ?? Context.Service("Missing"), true)
  const routes = [() => Effect.as(Effect.sleep(1), true), needsService].map((check, index) =>
    route(`e${index}`, `POST /e${index}`, { payload: Schema.Struct({ name: schemas.checkedBy(check) }) })
  )
  const { statuses } = await checked(routes, { runs: 5, wrap: () => async () => new Response('"ok"') })
  expect(statuses).toEqual({ e0: { 200: 5 }, e1: { 200: 5 } })
})

it("is not held up by an endless stream or a download", async () => {
  const chunk = new TextEncoder().encode("data: 1\n\n")
  const streaming = (name, stream, contentType) =>
    route(name, `GET /${name}`, { success: bodies.text(Schema.String) }, () =>
      Effect.succeed(HttpServerResponse.stream(stream, { contentType }))
    )
  const { message, statuses } = await checked(
    [
      streaming("silent", Stream.concat(Stream.make(chunk), Stream.never), "text/event-stream"),
      streaming("fast", Stream.forever(Stream.make(new Uint8Array(65_536))), "application/octet-stream"),
      route("download", "GET /download", { success: bodies.bytes }, () => Uint8Array.of(255, 0))
    ],
    { runs: 5 }
  )
  expect([message, statuses]).toEqual([undefined, { silent: { 200: 5 }, fast: { 200: 5 }, download: { 200: 5 } }])
})

it.each([{}, false])("does not blame an endpoint that upgrades (%#)", async (binding) => {
  const upgrade = () => Effect.flatMap(HttpServerRequest.HttpServerRequest, (request) => Effect.orDie(request.upgrade))
  const { message, warnings } = await checked([route("socket", "GET /socket", { success: Schema.Void }, upgrade)], {
    binding,
    runs: 2
  })
  expect([message, warnings]).toEqual([undefined, [expect.stringMatching(/^main.socket: not checked.*upgrade/)]])
})

/** Companies have accounts, and an entry needs two accounts of its own company. */
const ledger = (newId) => {
  const [things, Made] = [new Map(), Schema.Struct({ id: Schema.String })]
  const make = (kind, parent) => ({ id: [...things.set(newId(), { kind, parent }).keys()].at(-1) })
  const has = (kind, id, parent) => things.get(id)?.kind === kind && things.get(id).parent === parent
  const at = (name, path, parts, isFound, act) => {
    const params = Object.fromEntries(Array.from(path.matchAll(/:(\w+)/g), ([, key]) => [key, Schema.String]))
    return route(name, path, { params, success: Made, errors: [Errors.NotFound], ...parts }, (request) =>
      isFound({ ...request.params, ...request.payload })
        ? act({ ...request.params, ...request.payload })
        : new Errors.NotFound()
    )
  }
  const inOrg = ({ orgId }) => has("org", orgId)
  const inCompany = (ids) => inOrg(ids) && has("company", ids.companyId, ids.orgId)
  const isEntry = (ids) => inCompany(ids) && has("entry", ids.id, ids.companyId)
  const company = "/orgs/:orgId/companies/:companyId"
  const lines = Schema.Struct({
    lines: Schemas.nonEmpty(Schema.Struct({ account_id: Schema.String, amount: Schema.Int }))
  })
  return [
    at("removeOrg", "DELETE /orgs/:orgId", {}, inOrg, ({ orgId }) => things.delete(orgId) && { id: orgId }),
    at("removeEntry", `DELETE ${company}/journal-entries/:id`, {}, isEntry, ({ id }) => things.delete(id) && { id }),
    at("entry", `GET ${company}/journal-entries/:id`, {}, isEntry, ({ id }) => ({ id })),
    at(
      "book",
      `POST ${company}/journal-entries`,
      { payload: lines },
      (ids) => inCompany(ids) && ids.lines.every((line) => has("account", line.account_id, ids.companyId)),
      (ids) => crashIf(ids.lines.some(({ amount }) => amount > 2 ** 31 - 1)) && make("entry", ids.companyId)
    ),
    at("open", `POST ${company}/accounts`, { success: Schema.Struct({ data: Made }) }, inCompany, ({ companyId }) => ({
      data: make("account", companyId)
    })),
    at("found", "POST /orgs/:orgId/companies", {}, inOrg, ({ orgId }) => make("company", orgId)),
    route("start", "POST /orgs", { success: Made }, () => make("org"))
  ]
}

it.each(seeds)("gets deep with the ids that it learns (seed %i)", async (seed) => {
  const { found, statuses, warnings } = await checked(ledger(randomUUID), { seed })
  expect([found, warnings]).toEqual([["book server_error"], []])
  expect(Object.entries(statuses).filter(([, counts]) => !(counts[200] >= 5))).toEqual([])
})

it("sends the same requests for the same seed", async () => {
  const sentWith = async (seed) => {
    let count = 0
    const upload = route("upload", "POST /upload", { payload: bodies.multipart({ title: Schema.String }) })
    const all = route("all", "POST /all", { payload: Schema.Struct(hard) })
    const wrap = (handler) => (request) => (request.url.endsWith("/upload") ? new Response('"ok"') : handler(request))
    return (await checked([...ledger(() => `id-${count++}`), upload, all], { seed, runs: 12, wrap })).sent
  }
  const first = await sentWith(7)
  expect(await sentWith(7)).toEqual(first)
  expect(await sentWith(8)).not.toEqual(first)
})

it("names the endpoints that it never got into, and the option that would help", async () => {
  const refusing = (name, Class) =>
    route(name, `GET /${name}/:orderId`, { params: { orderId: Schema.String }, errors: [Class] }, ({ params }) =>
      params.orderId === "77" ? "ok" : new Class()
    )
  const routes = [
    refusing("a", Errors.Unauthenticated),
    refusing("b", Errors.PermissionDenied),
    refusing("c", Errors.NotFound),
    refusing("d", Errors.Conflict)
  ]
  expect((await checked(routes, { runs: 5 })).warnings).toEqual([
    expect.stringMatching(/^main\.a: never got past a 401.*`headers`/),
    expect.stringMatching(/^main\.b: never got past a 403.*`headers`/),
    expect.stringMatching(/^main\.c: never got past a 404.*`values`, such as for orderId/),
    expect.stringMatching(/^main\.d \(409\): never succeeded/)
  ])
  for (const values of [{ orderId: [77] }, { id: ["77"] }])
    expect((await checked(routes, { runs: 5, values })).warned).toEqual([])
})
