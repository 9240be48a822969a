// The benchmark's service, with the library or stock.
import { createServer } from "node:http"
import { setFlagsFromString } from "node:v8"
import { Effect, Record, Schema } from "effect"
import { details, envelope } from "../answer.js"
import { offer, settings } from "./control.js"

const { HttpServerResponse, loadLibrary, serve, stockError } = await import(`./effect${settings.effect}.js`)
const { stock, failsByResponse, declared = 1 } = settings
const { ApiError, HttpErrors } = stock ? {} : await loadLibrary()

const Details = Schema.Array(Schema.Struct(Record.map(details()[0], () => Schema.String)))
const errors = Array.from({ length: declared }, (_, index) => {
  const tag = `Invalid${index}`
  return stock
    ? stockError(tag, { details: Details }, 400)
    : class extends ApiError.define()(tag, { kind: "InvalidArgument" }) {}
})
const Invalid = errors.at(-1)

const Envelope = Schema.Struct({
  error: Schema.Struct({ status: Schema.Number, title: Schema.String, code: Schema.String, details: Details })
})
const User = Schema.Struct({ name: Schema.NonEmptyString, email: Schema.String, age: Schema.Int })
const Team = Schema.Struct({ lead: User, members: Schema.Array(User) })

const fail = () => Effect.fail(new Invalid({ details: details() }))
const respond = () =>
  Effect.succeed(HttpServerResponse.text(JSON.stringify(envelope()), { status: 400, contentType: "application/json" }))

const endpoints = {
  error: { errors, handle: failsByResponse ? respond : fail },
  success: { success: Envelope, handle: () => Effect.succeed(envelope()) },
  user: { payload: User, success: User, handle: ({ payload }) => Effect.succeed(payload) },
  users: { payload: Schema.Array(User), handle: () => Effect.succeed("ok") },
  teams: { payload: Schema.Array(Team), handle: () => Effect.succeed("ok") }
}

/** Keeps the optimising compiler out of an instruction count. What it has compiled so far stays in use. */
const stopCompiling = () => (setFlagsFromString("--no-turbofan"), true)

/** Empties the young generation, so that each count has the same collections in it. */
const collect = () => (globalThis.gc({ type: "minor" }), true)

serve(offer(createServer(), { stopCompiling, collect }), endpoints, { ...settings, HttpErrors })
