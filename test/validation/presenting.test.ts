import { STATUS_CODES } from "node:http"
import { ApiError, Errors, Format, Wire } from "effect-errdetail"
import { fieldErrors, formErrors, parseError } from "effect-errdetail/plain"
import { describe, expect, it } from "vitest"

const sent = (error, format?) => Wire.encode(error, { format })
const body = (error, format) => JSON.parse(sent(error, format).body)

it.each([
  ["request.query", "ids[1]", { parameter: "ids" }],
  ["request.query", "filter.name", { parameter: "filter" }],
  ["request.query", '["page[size]"]', { parameter: "page[size]" }],
  ["request.query", "page[size]", { parameter: "page[size]" }],
  ["request.path", "id", { parameter: "id" }],
  ["request.headers", "x-api-key", { header: "x-api-key" }],
  ["request.body", "ids[1]", { pointer: "/ids/1" }]
])("problem and jsonApi say where %s %s is, and read it back", (domain, field, source) => {
  const details = [{ domain, field, reason: "Wrong" }]
  const error = new Errors.InvalidArgument({ details })
  expect(body(error, Format.jsonApi()).errors[0].source).toEqual(source)
  expect(body(error, Format.problem()).errors).toEqual([
    { detail: "Wrong", domain, field, ...(source.pointer ? { pointer: `#${source.pointer}` } : source) }
  ])
  for (const format of [Format.problem(), Format.jsonApi()])
    expect(Wire.decode(sent(error, format)).details).toEqual(details)
})

it("reads a problem of the first release, which gave a parameter a pointer", () => {
  const errors = [{ detail: "Wrong", pointer: "#/ids/1", domain: "request.query", field: "ids[1]" }]
  const text = JSON.stringify({ type: "about:blank", title: "Bad Request", status: 400, errors })
  expect(Wire.decode({ status: 400, headers: {}, body: text }).details).toEqual([
    { domain: "request.query", field: "ids[1]", reason: "Wrong" }
  ])
})

it("gives a problem the phrase of any registered status as its title", () => {
  const ofKinds = new Set(Object.values(Errors).map((Ready) => new Ready().status))
  // Node also knows 509, which is not registered.
  const others = Object.keys(STATUS_CODES)
    .map(Number)
    .filter((status) => status >= 400 && status !== 509 && !ofKinds.has(status))
  expect(others).toContain(428)
  for (const status of others) {
    class Own extends ApiError.define()("Own", { kind: status < 500 ? "BadRequest" : "Internal", status }) {}
    expect(body(new Own(), Format.problem()).title).toBe(STATUS_CODES[status])
  }
})

describe("formErrors", () => {
  const details = [
    { field: "email", reason: "Is taken" },
    { reason: "The dates overlap" },
    { field: "x-id", code: "c" }
  ]
  const error = parseError(sent(new Errors.InvalidArgument({ details })))

  it("gives the messages that fieldErrors leaves out", () => {
    expect(fieldErrors(error)).toEqual({ email: ["Is taken"], "x-id": ["c"] })
    expect(formErrors(error)).toEqual(["The dates overlap"])
  })

  it("adds those of fields that the form does not have", () => {
    expect(formErrors(error, ["email"])).toEqual(["The dates overlap", "x-id: Invalid argument"])
  })

  it("has something to show for an error without details", () => {
    const conflict = new Errors.Conflict({ message: "Someone was faster" })
    expect(formErrors(parseError(sent(conflict, Format.problem())))).toEqual(["Someone was faster"])
    expect(formErrors(parseError(sent(conflict)))).toEqual(["Conflict"])
  })
})
