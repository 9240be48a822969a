// Generates services with errors of their own, and compares stock with `Format.tagged()`: the status, every header,
// the body, the OpenAPI document, and what each client makes of the response.
import { endpoint, FetchHttpClient, HttpApiClient, modes, OpenApi, Schemas, security, start } from "#harness"
import { apiWith, componentsOfRefusals, errorsOfThisVersion } from "#harness-errors"
import { Effect, Redacted, Schema } from "effect"
import { Format, HttpErrors } from "effect-errdetail"
import fc from "fast-check"
import { describe, expect, it } from "vitest"
import { platformHas } from "../harness/platformFeatures.js"
import { call } from "../harness/support.js"

const Place = Schemas.named(Schema.Struct({ row: Schema.Int, since: Schema.optional(Schemas.date) }), "Place")

const ofClass = (fields, values) => (name, status) => {
  const Class = Schemas.foreignError(name, status, fields)
  return [Class, new Class(values)]
}

const kinds = {
  bare: ofClass({}, {}),
  fields: ofClass({ place: Place, n: Schemas.bigint }, { place: { row: 4, since: new Date(0) }, n: 3n }),
  likeOurs: ofClass({ message: Schema.String, details: Schema.Array(Schema.String) }, { message: "No", details: [] }),
  taggedStruct: (name, status) => [
    Schemas.withStatus(Schema.TaggedStruct(name, { place: Place }), status),
    { _tag: name, place: { row: 1 } }
  ],
  untagged: (name, status) => [
    Schemas.withStatus(Schema.Struct({ message: Schema.String }), status),
    { message: name }
  ],
  named: (name, status) => [
    Schemas.named(Schemas.withStatus(Schema.Struct({ code: Schema.String }), status), name, {
      description: `About ${name}`
    }),
    { code: name }
  ],
  list: (name, status) => [Schemas.withStatus(Schema.Array(Schema.String), status), [name]],
  ...errorsOfThisVersion
}

const statuses = fc.constantFrom(302, 400, 401, 404, 405, 409, 418, 429, 500, 503)
const anError = fc.record({ kind: fc.constantFrom(...Object.keys(kinds)), status: statuses })
const index = fc.nat(4)

/** A declaration names errors by their index. One with a `status` declares them again, under that one. */
const aDeclaration = fc.record({
  members: fc.oneof(fc.tuple(index), fc.uniqueArray(index, { minLength: 1, maxLength: 3 })),
  status: fc.option(statuses, { freq: 2, nil: undefined })
})

const aService = fc.record({
  errors: fc.array(anError, { minLength: 5, maxLength: 5 }),
  endpoints: fc.array(fc.array(aDeclaration, { maxLength: 3 }), { minLength: 1, maxLength: 3 }),
  shared: fc.array(aDeclaration, { maxLength: 2 }),
  ofSecurity: index,
  scheme: fc.constantFrom("basic", "bearer")
})

const names = ["NotFound", "Taken", "Unknown", "Slow", "Odd"]

const build = (service) => {
  const errors = service.errors.map(({ kind, status }, at) => kinds[kind](names[at], status))
  const declare = ({ members, status }) => {
    const schemas = members.map((at) => errors[at][0])
    const schema = schemas.length === 1 ? schemas[0] : Schemas.union(...schemas)
    // Effect documents another status for this one than it sends.
    const keepsStatus = members.length === 1 && service.errors[members[0]].kind === "dateInHeader"
    return status === undefined || keepsStatus ? schema : Schemas.withStatus(schema, status)
  }
  const [denial, denied] = errors[service.ofSecurity]
  const isBad = (credential) => (credential.username ?? Redacted.value(credential)) === "bad"
  const guard = security(service.scheme, denial, (credential) =>
    isBad(credential) ? Effect.fail(denied) : Effect.void
  )
  const endpoints = service.endpoints.map((declarations, at) =>
    endpoint(`e${at}`, "GET", `/e${at}`, { errors: declarations.map(declare) })
  )
  const failures = service.endpoints.flatMap((declarations, at) =>
    [...new Set([...declarations, ...service.shared].flatMap(({ members }) => members))].map((member) => ({
      name: `e${at}`,
      value: errors[member][1]
    }))
  )
  const authorization = service.scheme === "basic" ? `Basic ${btoa("bad:x")}` : "Bearer bad"
  const made = apiWith(endpoints, service.shared.map(declare), guard)
  // Like the builders above, it throws for declarations that Effect itself refuses.
  const document = OpenApi.fromApi(made.source)
  return { ...made, document, failures: [...failures, { name: "e0", headers: { authorization } }] }
}

const membersOf = (schema) => schema.anyOf?.flatMap(membersOf) ?? [schema]

const expectSameDocument = (stock, bound) => {
  // On Effect 3, an error without content gets a component only in a union, such as that with HttpApiDecodeError.
  const mayLeave = (name) =>
    componentsOfRefusals.includes(name) || stock.components.schemas[name]?.$id === "/schemas/void"
  for (const [name, schema] of Object.entries(stock.components.schemas))
    if (!mayLeave(name)) expect(bound.components.schemas[name], name).toEqual(schema)
  const added = Object.keys(bound.components.schemas).filter((name) => !(name in stock.components.schemas))
  expect(added.filter((name) => !/^(Unknown(Error)?|\w*Detail)$/.test(name))).toEqual([])

  for (const [path, { get }] of Object.entries(stock.paths)) {
    // Every endpoint gains our 500, and on Effect 3 loses the 400 of HttpApiDecodeError.
    const shared = componentsOfRefusals.length > 0 ? ["400", "500"] : ["500"]
    const others = ({ responses }) => Object.entries(responses).filter(([status]) => !shared.includes(status))
    expect(others(bound.paths[path].get), path).toEqual(others(get))
    for (const status of shared) {
      const { content = {}, headers = {} } = get.responses[status] ?? {}
      const response = bound.paths[path].get.responses[status]
      const theirs = Object.values(content).flatMap(({ schema }) => membersOf(schema))
      const listed = Object.values(response?.content ?? {}).flatMap(({ schema }) => membersOf(schema))
      const staying = theirs.filter(({ $ref }) => !mayLeave($ref?.split("/").at(-1)))
      expect(listed).toEqual(expect.arrayContaining(staying))
      expect(response?.headers ?? {}).toMatchObject(headers)
    }
  }
}

const seen = ({ status, headers: { date: _, "x-request-id": __, ...headers }, text }) => ({ status, headers, text })

const clientSees = (make, api, url, name) =>
  make(api, { baseUrl: url }).pipe(
    Effect.flatMap((client) => Effect.flip(client.main[name]({}))),
    Effect.provide(FetchHttpClient.layer),
    Effect.runPromise
  )

const isUndecoded = (error) => /^(Parse|Schema|Response|HttpClient)Error$/.test(error?._tag)

const compare = async (service, adopt, mode) => {
  let built
  try {
    built = build(service)
  } catch {
    return fc.pre(false)
  }
  const { source, auth, document, failures } = built
  const api = HttpErrors.api(source, { format: Format.tagged(), adopt })
  const hasNumberedName = Object.keys(document.components.schemas).some((name) => /_\d+$/.test(name))
  if (platformHas.steadyComponentNames || !hasNumberedName) expectSameDocument(document, OpenApi.fromApi(api))

  let failure
  const handlers = Object.fromEntries(service.endpoints.map((_, at) => [`e${at}`, () => Effect.fail(failure)]))
  const reported = []
  // Hooks that change nothing.
  const options = { onError: ({ status }) => reported.push(status), transform: (error) => error, languages: { de: {} } }
  const stock = await start({ api: source, handlers, auth, mode, withoutLayer: true })
  const bound = await start({ api, handlers, auth, mode, options })
  try {
    for (const { name, value, headers } of failures) {
      failure = value
      const ask = ({ url }) => call(`${url}/${name}`, { headers, redirect: "manual" })
      const expected = await ask(stock)
      // Effect could not encode it, so the service has left it unanswered.
      if (expected.status === 500 && expected.text === "") continue
      reported.length = 0
      expect(seen(await ask(bound))).toEqual(seen(expected))
      expect(reported).toEqual(expected.status < 400 ? [] : [expected.status])
      if (headers) continue
      const error = await clientSees(HttpApiClient.make, source, stock.url, name)
      if (isUndecoded(error)) continue
      for (const make of [HttpApiClient.make, HttpErrors.client])
        expect(await clientSees(make, api, bound.url, name)).toEqual(error)
    }
  } finally {
    for (const { server, close } of [stock, bound]) {
      server.closeAllConnections()
      await close()
    }
  }
}

describe.each(modes)("served by %s", (mode) => {
  it.each([true, false])(
    "a service's own errors are as on stock (adopt: %s)",
    (adopt) =>
      fc.assert(
        fc.asyncProperty(aService, (service) => compare(service, adopt, mode)),
        {
          seed: 35 + Number(adopt),
          numRuns: 20,
          endOnFailure: true
        }
      ),
    60_000
  )
})
