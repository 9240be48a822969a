// What checkApi costs by itself: 100 endpoints with the default `runs`, and a handler that does no work.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { folderFor } from "./load.js"
import { compare, cpuMicros } from "./measure.js"

const file = fileURLToPath(import.meta.url)

/** The few things that the two versions spell differently. */
const vocabularies = {
  3: async ({ Schema }) => {
    const { HttpApi, HttpApiEndpoint, HttpApiGroup } = await import("@effect/platform")
    const endpoint = (method, name, path, { params, query, payload, success, error }) => {
      let made = HttpApiEndpoint.make(method)(name, path).setPath(Schema.Struct(params))
      if (query) made = made.setUrlParams(Schema.Struct(query))
      return (payload ? made.setPayload(payload) : made).addSuccess(success).addError(error)
    }
    const between = (min, max) => Schema.Int.pipe(Schema.between(min, max))
    const matching = (pattern) => Schema.String.pipe(Schema.pattern(pattern))
    return { HttpApi, HttpApiGroup, endpoint, between, matching, uuid: Schema.UUID, library: "effect-errdetail" }
  },
  4: async ({ Schema }) => {
    const { HttpApi, HttpApiEndpoint, HttpApiGroup } = await import("effect/http-api")
    const endpoint = (method, ...rest) => HttpApiEndpoint.make(method)(...rest)
    const between = (minimum, maximum) => Schema.Int.check(Schema.isBetween({ minimum, maximum }))
    const matching = (pattern) => Schema.String.check(Schema.isPattern(pattern))
    const uuid = Schema.String.check(Schema.isUUID())
    return { HttpApi, HttpApiGroup, endpoint, between, matching, uuid, library: "effect-errdetail/v4" }
  }
}

/** The CPU time of one run in a new process, in seconds. */
const secondsOfRun = async (version) => {
  const { Schema } = await import("effect")
  const { HttpApi, HttpApiGroup, endpoint, between, matching, uuid, library } = await vocabularies[version]({ Schema })
  const { Errors, HttpErrors, Wire } = await import(library)
  const { checkApi } = await import(`${library}/testing`)

  const groupOf = (name) => {
    const fields = {
      name: Schema.NonEmptyString,
      email: matching(/^[^@\s]+@[^@\s]+$/),
      code: matching(/^[A-Z]{3}-\d{4}$/),
      due: Schema.Date,
      note: Schema.optional(Schema.String),
      lines: Schema.Array(
        Schema.Struct({ accountId: uuid, amount: between(1, 1e6), memo: Schema.NullOr(Schema.String) })
      )
    }
    const [payload, success] = [Schema.Struct(fields), Schema.Struct({ id: uuid, ...fields })]
    const [all, one] = [`/orgs/:orgId/${name}`, `/orgs/:orgId/${name}/:id`]
    const ofAll = { params: { orgId: uuid }, success, error: Errors.NotFound }
    const ofOne = { ...ofAll, params: { orgId: uuid, id: uuid } }
    const query = { search: Schema.optional(Schema.String), limit: Schema.optional(Schema.NumberFromString) }
    return [
      endpoint("POST", "create", all, { ...ofAll, payload }),
      endpoint("GET", "list", all, { ...ofAll, query, success: Schema.Array(success) }),
      endpoint("GET", "read", one, ofOne),
      endpoint("PUT", "update", one, { ...ofOne, payload }),
      endpoint("DELETE", "remove", one, ofOne)
    ].reduce((group, each) => group.add(each), HttpApiGroup.make(name))
  }
  const groups = Array.from({ length: 20 }, (_, index) => groupOf(`things${index}`))
  const api = HttpErrors.api(groups.reduce((each, group) => each.add(group), HttpApi.make("large")))

  let requests = 0
  const missing = Wire.encode(new Errors.NotFound())
  const thing = () => {
    const id = `00000000-0000-4000-8000-${String(requests).padStart(12, "0")}`
    const lines = [{ accountId: id, amount: 1, memo: null }]
    return {
      id,
      name: `name ${requests}`,
      email: "a@example.com",
      code: "ABC-1234",
      due: "2031-01-01T00:00:00Z",
      lines
    }
  }
  const handler = async ({ method, url }) => {
    if (++requests % 7 === 0) return new Response(missing.body, missing)
    return Response.json(method === "GET" && /things\d+(\?|$)/.test(url) ? Array.from({ length: 10 }, thing) : thing())
  }
  const began = cpuMicros()
  const { endpoints, warnings } = await checkApi(api, handler, { seed: 1 })
  const seconds = (cpuMicros() - began) / 1e6
  assert.deepEqual([endpoints.length, requests, warnings], [100, 5000, []])
  return seconds
}

export const checkApi = async () => {
  const on = (effect) => () => {
    const program = join(folderFor(effect), "bench/checkApi.js")
    return Number(execFileSync(process.execPath, [program, String(effect)], { encoding: "utf8" }))
  }
  const contenders = { "Effect 3": on(3), "Effect 4": on(4) }
  const title = "checkApi's own work for 100 endpoints, 5,000 requests (target: under 10 s)"
  await compare(title, contenders, { rounds: 3, warmUp: 0, unit: "s" })
}

if (process.argv[1] === file) console.log(await secondsOfRun(process.argv[2]))
