import { Schemas } from "#harness"
import { Option, Schema } from "effect"
import { Errors, Format } from "effect-errdetail"
import { expect, it } from "vitest"
import { checked, crashIf, route, seeds } from "./checked.js"

const Id = Schema.String
const errors = [Errors.NotFound, Errors.Conflict]

it.each(seeds)("leaves a nullable id out, and finds two accounts of one ledger (seed %i)", async (seed) => {
  const parents = new Map()
  const create = (kind, parent) => {
    const id = `${kind}-${parents.size}`
    parents.set(id, parent)
    return { id }
  }
  const inLedger = (more, fields) => ({ params: { ledgerId: Id }, payload: Schema.Struct(fields), errors, ...more })
  const book = (ledgerId, ids) =>
    ids.some((id) => parents.get(id) !== ledgerId)
      ? new Errors.NotFound()
      : new Set(ids).size < 2
        ? new Errors.Conflict()
        : "ok"
  const creates = { success: Schema.Struct({ id: Id }) }
  const { statuses, message, warnings } = await checked(
    [
      route("createLedger", "POST /ledgers", creates, () => create("ledger")),
      route(
        "open",
        "POST /ledgers/:ledgerId/accounts",
        inLedger(creates, { parentAccountId: Schema.OptionFromNullOr(Id), mergedIntoId: Schema.NullOr(Id) }),
        ({ params: { ledgerId }, payload }) => {
          const others = [...Option.toArray(payload.parentAccountId), payload.mergedIntoId].filter((id) => id !== null)
          const exists = parents.has(ledgerId) && others.every((id) => parents.get(id) === ledgerId)
          return exists && ledgerId.startsWith("ledger") ? create("account", ledgerId) : new Errors.NotFound()
        }
      ),
      route(
        "transfer",
        "POST /ledgers/:ledgerId/transfers",
        inLedger({}, { fromAccountId: Id, toAccountId: Id }),
        ({ params, payload }) => book(params.ledgerId, Object.values(payload))
      ),
      route(
        "revalue",
        "POST /ledgers/:ledgerId/revaluations",
        inLedger({}, { gainAccount: Id, lossAccount: Id }),
        ({ params, payload }) => book(params.ledgerId, Object.values(payload))
      ),
      route(
        "enter",
        "POST /ledgers/:ledgerId/entries",
        inLedger({}, { lines: Schema.Array(Schema.Struct({ accountId: Id })) }),
        ({ params, payload }) =>
          book(
            params.ledgerId,
            payload.lines.map(({ accountId }) => accountId)
          )
      )
    ],
    { seed }
  )
  expect([message, warnings]).toEqual([undefined, []])
  expect(statuses.open[200]).toBeGreaterThan(5)
})

it.each(seeds)("tries the bounds of a decimal text, and a quote in a path (seed %i)", async (seed) => {
  const payload = Schema.Struct({ amount: Schemas.pattern(/^\d{1,12}\.\d{2}$/) })
  const { found } = await checked(
    [
      route("zero", "POST /zero", { payload }, (request) => crashIf(Number(request.payload.amount) === 0)),
      route("top", "POST /top", { payload }, (request) => crashIf(request.payload.amount === "999999999999.99")),
      route("quote", "GET /names/:name", { params: { name: Id } }, ({ params }) => crashIf(params.name.includes("'")))
    ],
    { seed }
  )
  expect(found).toEqual(["zero server_error", "top server_error", "quote server_error"])
})

it.each(seeds)("tries the bounds in one member of a union (seed %i)", async (seed) => {
  const plain = ["a", "b", "c", "d", "e"].map((kind) => Schema.Struct({ kind: Schemas.literals(kind) }))
  const term = Schemas.union(
    ...plain,
    Schema.Struct({ kind: Schemas.literals("days"), days: Schemas.between(-30, 366) })
  )
  const faultAt = (name, days) =>
    route(name, `POST /${name}`, { payload: Schema.Struct({ term }) }, ({ payload }) =>
      crashIf(payload.term.days === days)
    )
  const { found } = await checked([faultAt("top", 366), faultAt("bottom", -30)], { seed })
  expect(found).toEqual(["top server_error", "bottom server_error"])
})

it("takes no quoted text of the request for a leak, but sees a leak beside it", async () => {
  const parts = { payload: Schema.Struct({ text: Schema.String }), errors }
  const saying = (name, say) =>
    route(name, `POST /${name}`, parts, ({ payload }) => new Errors.NotFound(say(payload.text)))
  const text = ['select "id" from "users" where id = $1', "SELECT * FROM users", "C:\\app\\src\\a.js:10"]
  const { found } = await checked(
    [
      saying("quoted", (sent) => `Cannot use ${JSON.stringify(sent)}`),
      saying("sentence", (sent) => `We looked at (${sent}).`),
      saying("beside", (sent) => (text.includes(sent) ? `INSERT INTO notes VALUES ('${sent}')` : "No"))
    ],
    { binding: { format: Format.problem() }, runs: 20, values: { text } }
  )
  expect(found).toEqual(["beside leak"])
})

it("hides a credential that the service has cut short", async () => {
  const token = "k9PzR2vXw7LmQ4tYb8NcJ5hDf3Gs"
  const { message, findings } = await checked([route("me", "GET /me")], {
    wrap: () => async () => new Response(`The token ${token.slice(0, 20)}… is unknown`, { status: 500 }),
    headers: { authorization: `Bearer ${token}` },
    runs: 1
  })
  expect(findings[0].response).toBe("The token $AUTHORIZATION… is unknown")
  expect(message).not.toContain(token.slice(0, 6))
})
