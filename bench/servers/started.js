// A service of many endpoints, each with a payload and an error of its own, for timing its start.
import { createServer } from "node:http"
import { Effect, Schema } from "effect"
import { cpuMicros } from "../measure.js"
import { offer, settings } from "./control.js"

const { loadLibrary, serve, stockError } = await import(`./effect${settings.effect}.js`)
const withEffect = cpuMicros()
const { ApiError, HttpErrors } = settings.stock ? {} : await loadLibrary()
const withLibrary = cpuMicros()

const endpoint = (index) => {
  const [tag, fields] = [`Missing${index}`, { id: Schema.String }]
  const error = ApiError
    ? class extends ApiError.define()(tag, { kind: "NotFound", fields }) {}
    : stockError(tag, fields, 404)
  const payload = Schema.Struct({ name: Schema.String, age: Schema.Int })
  return [`e${index}`, { payload, errors: [error], handle: () => Effect.succeed("ok") }]
}

const endpoints = Object.fromEntries(Array.from({ length: settings.endpoints }, (_, index) => endpoint(index)))

const times = () => ({ withEffect, withLibrary, now: cpuMicros() })

serve(offer(createServer(), { times }), endpoints, { HttpErrors })
