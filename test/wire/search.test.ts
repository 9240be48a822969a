// Bodies in the shapes of public APIs and frameworks, with texts of our own. The expectations are model-labelled.

import { Schema } from "effect"
import { ApiError, Errors, Wire } from "effect-errdetail"
import { parseError } from "effect-errdetail/plain"
import { describe, expect, it } from "vitest"
import { formats } from "../harness/support.js"

/** The message, then each detail as `field: sentence`. */
const read = (status, body) => {
  const response = { status, headers: {}, body: typeof body === "string" ? body : JSON.stringify(body) }
  const { message, details } = parseError(response)
  expect(Wire.decode(response).details).toEqual(details)
  const lines = details.map(({ field = "", reason, description, code }) => `${field}: ${reason ?? description ?? code}`)
  return [message, ...lines]
}

const whole = "It went wrong"
const first = "Pick another one."
const second = "Too long"
const zodIssues = [{ code: "too_small", path: ["items", 0, "sku"], message: first }]

describe("a message", () => {
  it.each([
    [
      "tRPC",
      { error: { message: whole, code: -32600, data: { code: "BAD_REQUEST", path: "user.get", stack: "a b c" } } }
    ],
    ["tRPC with superjson", { error: { json: { message: whole, code: -32600, data: { path: "user.get" } } } }],
    ["tRPC in a batch", [{ error: { json: { message: whole, code: -32600 } } }]],
    ["Elasticsearch", { error: { type: "x_exception", reason: whole, caused_by: { reason: first } }, status: 400 }],
    ["CouchDB", { error: "bad_request", reason: whole }],
    ["Telegram", { ok: false, error_code: 400, description: whole }],
    ["Twirp", { code: "invalid_argument", msg: whole }],
    ["OData 3", { "odata.error": { code: "X", message: { lang: "en-US", value: whole } } }],
    ["SAP", { error: { code: "X", message: { lang: "en", value: whole } } }],
    ["Apigee", { fault: { faultstring: whole, detail: { errorcode: "steps.oauth" } } }],
    ["Plaid", { error_type: "ITEM", error_code: "X", error_message: whole, display_message: first }],
    ["Dropbox", { error_summary: whole, error: { ".tag": "path" } }],
    ["OpenStack", { badRequest: { code: 400, message: whole } }],
    ["Foursquare", { meta: { code: 400, errorType: "param_error", errorDetail: whole }, response: {} }],
    ["ServiceStack", { ResponseStatus: { ErrorCode: "X", Message: whole, StackTrace: "at a b c" } }],
    ["WeChat", { errcode: 40001, errmsg: whole }],
    ["a status object", { status: { error_code: 400, error_message: whole } }],
    ["a wrapper", { success: false, data: whole }],
    ["a lookalike of errdetail", { error: { code: "X", status: 400, description: whole } }],
    ["a message beside a list of values", { message: whole, choices: ["one of these"], path: ["a"] }],
    ["a message beside its circumstances", { message: whole, context: { id: "7", allowed: ["this or that"] } }]
  ])("%s", (_, body) => {
    expect(read(400, body)).toEqual([whole])
  })

  it.each([
    ["Jira", { errorMessages: [whole], errors: {} }],
    ["Phoenix", { errors: { detail: whole } }],
    ["Django REST", { non_field_errors: [whole] }],
    ["Django REST, raised with a list", [whole]],
    ["GraphQL", { errors: [{ message: whole, locations: [{ line: 1 }] }], data: null }],
    ["Cloudflare", { success: false, errors: [{ code: 1003, message: whole }], messages: [], result: null }],
    ["QuickBooks", { Fault: { Error: [{ Message: whole, code: "610" }], type: "ValidationFault" } }],
    ["ArcGIS", { error: { code: 400, message: "", details: [whole] } }],
    ["Kraken", { error: [whole] }]
  ])("%s, from a list", (_, body) => {
    expect(read(400, body)).toEqual([whole, `: ${whole}`])
  })

  it("is a sentence under any name, and names no field, when the server failed", () => {
    expect(read(500, { outcome: [whole], at: "2026-01-01 10:00:00" })).toEqual([whole])
  })

  it.each([[{ owner: "Jane Doe", id: "7" }], [{ ids: ["a", "b"], count: 2 }], [{ stack: ["at a b c"] }], [{}], [[]]])(
    "is not made up for %j",
    (body) => {
      expect(read(409, body)).toEqual([undefined])
    }
  )
})

describe("fields", () => {
  const both = [`email: ${first}`, `address.city: ${second}`]
  const coded = (message) => ({ code: "invalid", message })
  it.each([
    ["Django REST", { email: [first], address: { city: [second] } }],
    ["Django REST with a status", { email: [first], address: { city: [second] }, status_code: 400 }],
    ["Django REST with codes", { email: [coded(first)], address: { city: [coded(second)] } }],
    ["ozzo-validation", { email: first, address: { city: second } }],
    ["Jira", { errorMessages: [], errors: { email: first, "address.city": second } }],
    ["GitLab", { message: { email: [first], "address.city": [second] } }],
    ["a map under error", { error: { email: [first], address: { city: [second] } } }],
    ["Ecto", { errors: { email: [first], address: { city: [second] } } }],
    [
      "Zod, formatted",
      { _errors: [], email: { _errors: [first] }, address: { _errors: [], city: { _errors: [second] } } }
    ],
    ["Zod, flattened", { error: { formErrors: [], fieldErrors: { email: [first], "address.city": [second] } } }],
    [
      "Zod, as a tree",
      {
        errors: {
          errors: [],
          properties: {
            email: { errors: [first] },
            address: { errors: [], properties: { city: { errors: [second] } } }
          }
        }
      }
    ],
    [
      "Zod, as a tree that is the whole body",
      {
        errors: [],
        properties: { email: { errors: [first] }, address: { errors: [], properties: { city: { errors: [second] } } } }
      }
    ],
    [
      "a bare list",
      [
        { field: "email", error: first },
        { field: "address.city", error: second }
      ]
    ],
    [
      "FluentValidation",
      [
        { PropertyName: "email", ErrorMessage: first },
        { PropertyName: "address.city", ErrorMessage: second }
      ]
    ],
    [
      "a list under any name",
      {
        result: {
          faults: [
            { field_name: "email", text: first },
            { field_name: "address.city", text: second }
          ]
        }
      }
    ]
  ])("%s", (_, body) => {
    expect(read(400, body)).toEqual([undefined, ...both])
  })

  it.each([
    ["ASP.NET Web API", { Message: whole, ModelState: { email: [first], "address.city": [second] } }],
    ["a map under data", { success: false, message: whole, data: { email: [first], "address.city": [second] } }],
    ["sentences under details", { error: whole, details: { email: first, "address.city": second } }],
    ["PocketBase", { code: 400, message: whole, data: { email: coded(first), address: { city: coded(second) } } }],
    [
      "WordPress",
      {
        code: "rest_invalid_param",
        message: whole,
        data: { status: 400, params: { email: first, "address[city]": second } }
      }
    ],
    [
      "Discord",
      {
        code: 50035,
        message: whole,
        errors: { email: { _errors: [coded(first)] }, address: { city: { _errors: [coded(second)] } } }
      }
    ],
    [
      "Mongoose",
      {
        message: whole,
        errors: { email: { name: "ValidatorError", message: first }, "address.city": { path: "city", message: second } }
      }
    ],
    [
      "Symfony forms",
      {
        message: whole,
        errors: { children: { email: { errors: [first] }, address: { children: { city: { errors: [second] } } } } }
      }
    ],
    [
      "class-validator",
      {
        error: whole,
        message: [
          { property: "email", children: [], constraints: { isEmail: first } },
          { property: "address", children: [{ property: "city", constraints: { maxLength: second } }] }
        ]
      }
    ],
    [
      "Kubernetes",
      {
        kind: "Status",
        message: whole,
        reason: "Invalid",
        details: {
          name: "pod",
          causes: [
            { reason: "X", message: first, field: "email" },
            { reason: "X", message: second, field: "address.city" }
          ]
        }
      }
    ],
    [
      "Strapi",
      {
        data: null,
        error: {
          status: 400,
          message: whole,
          details: {
            errors: [
              { path: ["email"], message: first },
              { path: ["address", "city"], message: second }
            ]
          }
        }
      }
    ],
    [
      "tRPC with Zod",
      {
        error: {
          json: {
            message: whole,
            data: { zodError: { formErrors: [], fieldErrors: { email: [first], "address.city": [second] } } }
          }
        }
      }
    ],
    [
      "Zendesk",
      {
        error: "RecordInvalid",
        description: whole,
        details: { email: [{ description: first }], "address.city": [{ description: second, error: "TooLong" }] }
      }
    ],
    [
      "PayPal",
      {
        name: "X",
        message: whole,
        details: [
          { field: "/email", location: "body", description: first },
          { field: "/address/city", description: second }
        ]
      }
    ],
    [
      "Sinch",
      {
        code: "422",
        error: "Invalid",
        message: whole,
        details: {
          fieldViolations: [
            { field: "email", description: first },
            { field: "address.city", description: second }
          ]
        }
      }
    ],
    [
      "CloudConnexa",
      {
        errorMessage: whole,
        errorDetails: {
          email: [{ errorCode: "X", message: first }],
          "address.city": [{ errorCode: "X", message: second }]
        }
      }
    ],
    [
      "a lookalike of craftgo",
      {
        code: "X",
        message: whole,
        details: [
          { field: "email", message: first },
          { path: "address.city", message: second }
        ]
      }
    ],
    [
      "a lookalike of bborbe",
      { error: { code: "X", message: whole, details: { email: [first], "address.city": [second] } } }
    ],
    [
      "a lookalike of errdetail",
      { error: { code: "X", status: 400, message: whole, errors: { email: [first], "address.city": [second] } } }
    ],
    [
      "a lookalike of Connect",
      {
        code: "invalid_argument",
        message: whole,
        details: [
          { field: "email", message: first },
          { field: "address.city", message: second }
        ]
      }
    ],
    [
      "a problem with its own member",
      {
        title: whole,
        invalidFields: [
          { name: "email", reason: first },
          { name: "address.city", reason: second }
        ]
      }
    ]
  ])("%s, beside a message", (_, body) => {
    expect(read(400, body)).toEqual([whole, ...both])
  })

  it.each([
    ["Django REST, for a list", { items: [{}, { sku: [first] }] }, [undefined, `items[1].sku: ${first}`]],
    ["Django REST, for a body that is a list", [{}, { name: [first] }], [undefined, `[1].name: ${first}`]],
    ["marshmallow", { items: { 1: { sku: [first] } } }, [undefined, `items[1].sku: ${first}`]],
    [
      "Django REST, with a problem of the whole",
      { non_field_errors: [whole], email: [first] },
      [whole, `: ${whole}`, `email: ${first}`]
    ],
    ["Django REST, with single words", { email: ["nope"] }, [undefined, "email: nope"]],
    [
      "Django REST, with fields named like members",
      { title: [first], message: [first], details: [first], input: [second], status: [second] },
      [undefined, `title: ${first}`, `message: ${first}`, `details: ${first}`, `input: ${second}`, `status: ${second}`]
    ],
    [
      "Rails, with fields named like members",
      { errors: { name: first, title: second } },
      [undefined, `name: ${first}`, `title: ${second}`]
    ],
    ["Jira, with both", { errorMessages: [whole], errors: { email: first } }, [whole, `: ${whole}`, `email: ${first}`]],
    ["JSend", { status: "fail", data: { email: first } }, [undefined, `email: ${first}`]],
    [
      "a lookalike of errdetail, without a message",
      { error: { code: "X", status: 400, field_errors: { email: "bad" } } },
      [undefined, "email: bad"]
    ],
    ["GraphQL, beside its data", { errors: [{ message: whole }], data: { notes: [first] } }, [whole, `: ${whole}`]],
    ["Okta", { errorCode: "E1", errorSummary: whole, errorCauses: [{ errorSummary: first }] }, [whole, `: ${first}`]],
    [
      "Elasticsearch",
      { error: { root_cause: [{ type: "x", reason: first }], type: "y", reason: whole } },
      [whole, `: ${first}`]
    ],
    [
      "Xero",
      { Message: whole, Elements: [{ Name: "Jo", ValidationErrors: [{ Message: first }] }] },
      [whole, `: ${first}`]
    ],
    ["Salesforce", [{ message: first, errorCode: "X", fields: ["Name"] }], [undefined, `Name: ${first}`]],
    ["one entry as errors", { errors: { field: "email", message: first } }, [undefined, `email: ${first}`]],
    [
      "one field beside the message",
      { error: { code: "X", message: first, field: "email" } },
      [first, `email: ${first}`]
    ],
    [
      "Play",
      { "obj.email": [{ msg: ["error.path.missing"], args: [] }] },
      [undefined, "obj.email: error.path.missing"]
    ],
    [
      "Hono with Zod 3",
      { success: false, error: { issues: zodIssues, name: "ZodError" } },
      [undefined, `items[0].sku: ${first}`]
    ],
    [
      "tRPC with the issues as its message",
      { error: { json: { message: JSON.stringify(zodIssues) } } },
      [JSON.stringify(zodIssues), `items[0].sku: ${first}`]
    ],
    [
      "text that is not English",
      { name: ["必須です"], ort: ["Bitte angeben."], status: 400 },
      [undefined, "name: 必須です", "ort: Bitte angeben."]
    ]
  ])("%s", (_, body, expected) => {
    expect(read(400, body)).toEqual(expected)
  })
})

it.each([
  [{ error: "not_found", reason: "missing" }, "not_found"],
  [{ error: "Not Found", message: whole }, undefined],
  [{ error_code: "ITEM_LOCKED", error_message: whole }, "ITEM_LOCKED"],
  [{ errors: [{ message: whole, extensions: { code: "GONE" } }] }, "GONE"],
  [{ errors: [{ message: whole, status: 404, extensions: { code: "GONE" } }] }, "GONE"],
  [{ error: { message: whole, extensions: { errorCode: "GONE" } } }, "GONE"],
  [{ title: whole, status: 404, extensions: { code: "GONE" } }, "GONE"],
  [{ code: "OWN", message: whole, extensions: { code: "GONE" } }, "OWN"],
  [{ errors: [{ message: whole, code: "GONE" }] }, "GONE"],
  [{ message: whole, errors: [{ field: "id", code: "missing" }] }, undefined]
])("the code of %j is %s", (body, code) => {
  expect(parseError({ status: 404, body: JSON.stringify(body) }).code).toBe(code)
})

it.each([
  [{ message: whole, correlationId: "r1" }, {}, "r1"],
  [{ title: whole, status: 400, correlation_id: "r1" }, {}, "r1"],
  [{ error: { code: "X", message: whole, "request-id": "r1" } }, {}, "r1"],
  [{ errors: [{ title: whole }], meta: { correlationId: "r1" } }, {}, "r1"],
  [{ errors: [{ message: whole, extensions: { requestId: "r1" } }] }, {}, "r1"],
  [{}, { "X-Correlation-ID": "r1" }, "r1"],
  [{}, { "x-amzn-RequestId": "r1" }, "r1"],
  [{ correlationId: "c1" }, { "X-Request-Id": "r1" }, "r1"],
  [{ message: whole, friend_request_id: "7", data: { requestId: "7" } }, {}, undefined]
])("the request id of %j with the headers %j is %s", (body, headers, id) => {
  expect(Wire.decode({ status: 400, headers, body: JSON.stringify(body) }).remote.requestId).toBe(id)
})

describe("a Bearer challenge", () => {
  const expired = `Bearer error="invalid_token", error_description="${whole}"`
  it.each([
    [expired, "", "invalid_token", whole],
    [expired, "Unauthorized", "invalid_token", whole],
    [expired, "<title>401 Authorization Required</title>", "invalid_token", whole],
    [expired, '{"error":"invalid_token"}', "invalid_token", whole],
    [expired, `{"message":"${first}"}`, "invalid_token", first],
    [expired, '{"code":"OWN","message":"No"}', "OWN", "No"],
    ['bearer ERROR = insufficient_scope , error_description="a \\"b\\", c"', "", "insufficient_scope", 'a "b", c'],
    ['Basic realm="a, Bearer error=no", Bearer realm="b",error=invalid_token', "", "invalid_token", undefined],
    ['Bearer realm="a", Digest error="no"', "", undefined, undefined]
  ])("%s, with the body %j", (challenge, body, code, message) => {
    expect(parseError({ status: 401, headers: { "WWW-Authenticate": challenge }, body })).toMatchObject({
      code,
      message
    })
  })
})

describe("no field is made up", () => {
  it.each([
    ["an error's name", 401, { errors: [{ name: "Unauthorized", message: whole }] }],
    ["an error's name in lower case", 404, { errors: [{ name: "notFound", message: whole }] }],
    ["an error's name, in a bad request", 400, { errors: [{ name: "ValidationError", message: whole }] }],
    ["a code under key", 422, { errors: [{ key: "ORDER_CLOSED", message: whole }] }],
    ["Rails' base", 422, { errors: { base: [whole] } }],
    ["Rails' base, at the top", 422, { base: [whole] }],
    ["Rails' base, in an entry", 422, { errors: [{ attribute: "base", message: whole }] }],
    ["Rails' base, as a pointer", 422, { errors: [{ source: { pointer: "/data/attributes/base" }, detail: whole }] }],
    ["Django's name for the whole, in an entry", 400, { errors: [{ attr: "non_field_errors", detail: whole }] }],
    ["marshmallow's", 400, { _schema: [whole] }],
    ["a part of the request", 400, { errors: [{ location: "body", msg: whole }] }],
    ["a place in a GraphQL response", 400, { errors: [{ message: whole, locations: [{ line: 1 }], path: ["user"] }] }],
    ["the members of one entry", 400, { errors: { code: "CLOSED", message: whole } }],
    ["the members of one entry with a name", 422, { errors: { name: "InvalidOrder", status: 422, message: whole } }],
    ["the members of one entry with a title", 400, { errors: { title: "Not possible", detail: whole } }],
    ["Rails' full_messages", 422, { errors: { full_messages: [whole] } }],
    ["Rails' full_messages, beside base", 422, { errors: { base: [whole], fullMessages: [whole] } }],
    ["the links of one entry", 400, { errors: { message: whole, _links: { self: { href: "/a" } } } }],
    ["the other members of one entry", 400, { errors: { message: whole, code: 5, timestamp: "2026-01-01 10:00" } }],
    ["the URL in one entry", 401, { errors: { message: whole, path: "/api/posts" } }],
    ["the name around each entry", 400, { errors: [{ error: { message: whole, code: "X" } }] }],
    [
      "a GraphQL path beside extensions",
      400,
      { errors: [{ message: whole, path: ["user"], extensions: { code: "X" } }] }
    ],
    ["the one member of an entry", 403, { errors: { message: whole } }]
  ])("of %s", (_, status, body) => {
    expect(read(status, body)).toEqual([whole, `: ${whole}`])
  })

  it.each([[{ _tag: "InvalidOrder" }], [{ code: "INVALID_TOKEN" }], [{ base: "EUR", rate: 2 }]])("of %j", (body) => {
    expect(read(400, body)).toEqual([undefined])
  })

  it.each([
    ["a location", { errors: [{ location: "body.rows[0].sku", message: first }] }, "rows[0].sku"],
    ["a location without a part", { errors: [{ location: "bodyweight.max", message: first }] }, "bodyweight.max"],
    ["a list of messages", { details: { fields: [{ name: "sku", messages: [first] }] } }, "sku"],
    ["a list under message", { errors: [{ field: "sku", message: [first] }] }, "sku"],
    ["a path and a list", { errors: [{ path: ["row", "sku"], messages: [first] }] }, "row.sku"],
    ["a field's own list", { errors: { sku: { messages: [first] } } }, "sku"],
    ["a name", { errors: [{ name: "Email", message: first }] }, "Email"],
    ["a member called base", { errors: { "price.base": [first] } }, "price.base"],
    ["a map with full_messages", { errors: { sku: [first], full_messages: [`Sku ${first}`] } }, "sku"],
    ["a body with full_messages", { sku: [first], full_messages: [`Sku ${first}`] }, "sku"],
    [
      "messages beside full_messages",
      { errors: { messages: { sku: [first] }, full_messages: [`Sku ${first}`] } },
      "sku"
    ],
    ["one entry with a path", { message: whole, _embedded: { errors: { message: first, path: "sku" } } }, "sku"],
    ["one entry with a value", { errors: { msg: first, path: "sku", location: "body", value: "not a sku" } }, "sku"],
    ["one entry with a place", { errors: { message: first, loc: ["body", "row", "sku"], type: "missing" } }, "row.sku"],
    ["one entry with a source", { errors: { detail: first, source: { pointer: "/sku" }, status: "422" } }, "sku"],
    ["a field called message", { errors: { message: first } }, "message"]
  ])("and the real one is found in %s", (_, body, field) => {
    expect(read(422, body).slice(1)).toEqual([`${field}: ${first}`])
  })

  it("and a map that has a field called message stays a map", () => {
    const errors = { message: first, path: "invalid", address: { city: [second] } }
    expect(read(422, { errors })).toEqual([undefined, `message: ${first}`, "path: invalid", `address.city: ${second}`])
  })

  it("and those inside an entry for the whole request are found", () => {
    const errors = [{ name: "ValidationError", message: whole, data: { errors: [{ path: "sku", message: first }] } }]
    expect(read(400, { errors })).toEqual([whole, `: ${whole}`, `sku: ${first}`])
  })
})

describe("the search is bounded", () => {
  const nested = (open, close, depth) => open.repeat(depth) + `{"errors":["${whole}"]}` + close.repeat(depth)

  it("in depth", () => {
    expect(read(400, nested('{"a":', "}", 10))).toEqual([whole, `: ${whole}`])
    expect(read(400, nested('{"a":', "}", 100_000))).toEqual([undefined])
    expect(read(400, `{"message":"${whole}","errors":${nested("[", "]", 100_000)}}`)).toEqual([whole])
  })

  it("in size", () => {
    const [message, ...details] = read(400, { errors: { email: Array(100_000).fill("x") }, message: whole })
    expect([message, details[0], details.length > 9000, details.length < 10_000]).toEqual([
      whole,
      "email: x",
      true,
      true
    ])
  })
})

describe.each(formats)("in a body of the format $name", (format) => {
  const lookalikes = { errors: [{ field: "email", message: first }], hints: [first], email: [first], reason: first }

  it("what a detail's meta holds is not taken for problems", () => {
    const error = new Errors.Conflict({ message: whole, details: [{ code: "x", meta: { inner: lookalikes } }] })
    const { details } = Wire.decode(Wire.encode(error, { format }))
    expect(details.filter((detail) => detail.field ?? detail.reason)).toEqual([])
  })

  it.skipIf(format.name === "text")("a class's fields are not taken for problems", () => {
    class Odd extends ApiError.define<Odd>()("Odd", {
      kind: "BadRequest",
      fields: { issues: Schema.Array(Schema.String) }
    }) {}
    const error = Wire.decode(Wire.encode(new Odd({ issues: [first] }), { format }), { errors: [Odd] })
    expect(error).toMatchObject({ _tag: "Odd", issues: [first], details: [], message: "Bad Request" })
  })
})
