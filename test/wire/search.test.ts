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

const M = "It went wrong"
const A = "Pick another one."
const B = "Too long"
const zodIssues = [{ code: "too_small", path: ["items", 0, "sku"], message: A }]

describe("a message", () => {
  it.each([
    ["tRPC", { error: { message: M, code: -32600, data: { code: "BAD_REQUEST", path: "user.get", stack: "a b c" } } }],
    ["tRPC with superjson", { error: { json: { message: M, code: -32600, data: { path: "user.get" } } } }],
    ["tRPC in a batch", [{ error: { json: { message: M, code: -32600 } } }]],
    ["Elasticsearch", { error: { type: "x_exception", reason: M, caused_by: { reason: A } }, status: 400 }],
    ["CouchDB", { error: "bad_request", reason: M }],
    ["Telegram", { ok: false, error_code: 400, description: M }],
    ["Twirp", { code: "invalid_argument", msg: M }],
    ["OData 3", { "odata.error": { code: "X", message: { lang: "en-US", value: M } } }],
    ["SAP", { error: { code: "X", message: { lang: "en", value: M } } }],
    ["Apigee", { fault: { faultstring: M, detail: { errorcode: "steps.oauth" } } }],
    ["Plaid", { error_type: "ITEM", error_code: "X", error_message: M, display_message: A }],
    ["Dropbox", { error_summary: M, error: { ".tag": "path" } }],
    ["OpenStack", { badRequest: { code: 400, message: M } }],
    ["Foursquare", { meta: { code: 400, errorType: "param_error", errorDetail: M }, response: {} }],
    ["ServiceStack", { ResponseStatus: { ErrorCode: "X", Message: M, StackTrace: "at a b c" } }],
    ["WeChat", { errcode: 40001, errmsg: M }],
    ["a status object", { status: { error_code: 400, error_message: M } }],
    ["a wrapper", { success: false, data: M }],
    ["a lookalike of errdetail", { error: { code: "X", status: 400, description: M } }],
    ["a message beside a list of values", { message: M, choices: ["one of these"], path: ["a"] }],
    ["a message beside its circumstances", { message: M, context: { id: "7", allowed: ["this or that"] } }]
  ])("%s", (_, body) => {
    expect(read(400, body)).toEqual([M])
  })

  it.each([
    ["Jira", { errorMessages: [M], errors: {} }],
    ["Phoenix", { errors: { detail: M } }],
    ["Django REST", { non_field_errors: [M] }],
    ["Django REST, raised with a list", [M]],
    ["GraphQL", { errors: [{ message: M, locations: [{ line: 1 }] }], data: null }],
    ["Cloudflare", { success: false, errors: [{ code: 1003, message: M }], messages: [], result: null }],
    ["QuickBooks", { Fault: { Error: [{ Message: M, code: "610" }], type: "ValidationFault" } }],
    ["ArcGIS", { error: { code: 400, message: "", details: [M] } }],
    ["Kraken", { error: [M] }]
  ])("%s, from a list", (_, body) => {
    expect(read(400, body)).toEqual([M, `: ${M}`])
  })

  it("is a sentence under any name, and names no field, when the server failed", () => {
    expect(read(500, { outcome: [M], at: "2026-01-01 10:00:00" })).toEqual([M])
  })

  it.each([[{ owner: "Jane Doe", id: "7" }], [{ ids: ["a", "b"], count: 2 }], [{ stack: ["at a b c"] }], [{}], [[]]])(
    "is not made up for %j",
    (body) => {
      expect(read(409, body)).toEqual([undefined])
    }
  )
})

describe("fields", () => {
  const both = [`email: ${A}`, `address.city: ${B}`]
  const coded = (message) => ({ code: "invalid", message })
  it.each([
    ["Django REST", { email: [A], address: { city: [B] } }],
    ["Django REST with a status", { email: [A], address: { city: [B] }, status_code: 400 }],
    ["Django REST with codes", { email: [coded(A)], address: { city: [coded(B)] } }],
    ["ozzo-validation", { email: A, address: { city: B } }],
    ["Jira", { errorMessages: [], errors: { email: A, "address.city": B } }],
    ["GitLab", { message: { email: [A], "address.city": [B] } }],
    ["a map under error", { error: { email: [A], address: { city: [B] } } }],
    ["Ecto", { errors: { email: [A], address: { city: [B] } } }],
    ["Zod, formatted", { _errors: [], email: { _errors: [A] }, address: { _errors: [], city: { _errors: [B] } } }],
    ["Zod, flattened", { error: { formErrors: [], fieldErrors: { email: [A], "address.city": [B] } } }],
    [
      "Zod, as a tree",
      {
        errors: {
          errors: [],
          properties: { email: { errors: [A] }, address: { errors: [], properties: { city: { errors: [B] } } } }
        }
      }
    ],
    [
      "Zod, as a tree that is the whole body",
      {
        errors: [],
        properties: { email: { errors: [A] }, address: { errors: [], properties: { city: { errors: [B] } } } }
      }
    ],
    [
      "a bare list",
      [
        { field: "email", error: A },
        { field: "address.city", error: B }
      ]
    ],
    [
      "FluentValidation",
      [
        { PropertyName: "email", ErrorMessage: A },
        { PropertyName: "address.city", ErrorMessage: B }
      ]
    ],
    [
      "a list under any name",
      {
        result: {
          faults: [
            { field_name: "email", text: A },
            { field_name: "address.city", text: B }
          ]
        }
      }
    ]
  ])("%s", (_, body) => {
    expect(read(400, body)).toEqual([undefined, ...both])
  })

  it.each([
    ["ASP.NET Web API", { Message: M, ModelState: { email: [A], "address.city": [B] } }],
    ["a map under data", { success: false, message: M, data: { email: [A], "address.city": [B] } }],
    ["sentences under details", { error: M, details: { email: A, "address.city": B } }],
    ["PocketBase", { code: 400, message: M, data: { email: coded(A), address: { city: coded(B) } } }],
    [
      "WordPress",
      { code: "rest_invalid_param", message: M, data: { status: 400, params: { email: A, "address[city]": B } } }
    ],
    [
      "Discord",
      {
        code: 50035,
        message: M,
        errors: { email: { _errors: [coded(A)] }, address: { city: { _errors: [coded(B)] } } }
      }
    ],
    [
      "Mongoose",
      {
        message: M,
        errors: { email: { name: "ValidatorError", message: A }, "address.city": { path: "city", message: B } }
      }
    ],
    [
      "Symfony forms",
      { message: M, errors: { children: { email: { errors: [A] }, address: { children: { city: { errors: [B] } } } } } }
    ],
    [
      "class-validator",
      {
        error: M,
        message: [
          { property: "email", children: [], constraints: { isEmail: A } },
          { property: "address", children: [{ property: "city", constraints: { maxLength: B } }] }
        ]
      }
    ],
    [
      "Kubernetes",
      {
        kind: "Status",
        message: M,
        reason: "Invalid",
        details: {
          name: "pod",
          causes: [
            { reason: "X", message: A, field: "email" },
            { reason: "X", message: B, field: "address.city" }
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
          message: M,
          details: {
            errors: [
              { path: ["email"], message: A },
              { path: ["address", "city"], message: B }
            ]
          }
        }
      }
    ],
    [
      "tRPC with Zod",
      {
        error: {
          json: { message: M, data: { zodError: { formErrors: [], fieldErrors: { email: [A], "address.city": [B] } } } }
        }
      }
    ],
    [
      "Zendesk",
      {
        error: "RecordInvalid",
        description: M,
        details: { email: [{ description: A }], "address.city": [{ description: B, error: "TooLong" }] }
      }
    ],
    [
      "PayPal",
      {
        name: "X",
        message: M,
        details: [
          { field: "/email", location: "body", description: A },
          { field: "/address/city", description: B }
        ]
      }
    ],
    [
      "Sinch",
      {
        code: "422",
        error: "Invalid",
        message: M,
        details: {
          fieldViolations: [
            { field: "email", description: A },
            { field: "address.city", description: B }
          ]
        }
      }
    ],
    [
      "CloudConnexa",
      {
        errorMessage: M,
        errorDetails: { email: [{ errorCode: "X", message: A }], "address.city": [{ errorCode: "X", message: B }] }
      }
    ],
    [
      "a lookalike of craftgo",
      {
        code: "X",
        message: M,
        details: [
          { field: "email", message: A },
          { path: "address.city", message: B }
        ]
      }
    ],
    ["a lookalike of bborbe", { error: { code: "X", message: M, details: { email: [A], "address.city": [B] } } }],
    [
      "a lookalike of errdetail",
      { error: { code: "X", status: 400, message: M, errors: { email: [A], "address.city": [B] } } }
    ],
    [
      "a lookalike of Connect",
      {
        code: "invalid_argument",
        message: M,
        details: [
          { field: "email", message: A },
          { field: "address.city", message: B }
        ]
      }
    ],
    [
      "a problem with its own member",
      {
        title: M,
        invalidFields: [
          { name: "email", reason: A },
          { name: "address.city", reason: B }
        ]
      }
    ]
  ])("%s, beside a message", (_, body) => {
    expect(read(400, body)).toEqual([M, ...both])
  })

  it.each([
    ["Django REST, for a list", { items: [{}, { sku: [A] }] }, [undefined, `items[1].sku: ${A}`]],
    ["Django REST, for a body that is a list", [{}, { name: [A] }], [undefined, `[1].name: ${A}`]],
    ["marshmallow", { items: { 1: { sku: [A] } } }, [undefined, `items[1].sku: ${A}`]],
    ["Django REST, with a problem of the whole", { non_field_errors: [M], email: [A] }, [M, `: ${M}`, `email: ${A}`]],
    ["Django REST, with single words", { email: ["nope"] }, [undefined, "email: nope"]],
    [
      "Django REST, with fields named like members",
      { title: [A], message: [A], details: [A], input: [B], status: [B] },
      [undefined, `title: ${A}`, `message: ${A}`, `details: ${A}`, `input: ${B}`, `status: ${B}`]
    ],
    [
      "Rails, with fields named like members",
      { errors: { name: A, title: B } },
      [undefined, `name: ${A}`, `title: ${B}`]
    ],
    ["Jira, with both", { errorMessages: [M], errors: { email: A } }, [M, `: ${M}`, `email: ${A}`]],
    ["JSend", { status: "fail", data: { email: A } }, [undefined, `email: ${A}`]],
    [
      "a lookalike of errdetail, without a message",
      { error: { code: "X", status: 400, field_errors: { email: "bad" } } },
      [undefined, "email: bad"]
    ],
    ["GraphQL, beside its data", { errors: [{ message: M }], data: { notes: [A] } }, [M, `: ${M}`]],
    ["Okta", { errorCode: "E1", errorSummary: M, errorCauses: [{ errorSummary: A }] }, [M, `: ${A}`]],
    ["Elasticsearch", { error: { root_cause: [{ type: "x", reason: A }], type: "y", reason: M } }, [M, `: ${A}`]],
    ["Xero", { Message: M, Elements: [{ Name: "Jo", ValidationErrors: [{ Message: A }] }] }, [M, `: ${A}`]],
    ["Salesforce", [{ message: A, errorCode: "X", fields: ["Name"] }], [undefined, `Name: ${A}`]],
    ["one entry as errors", { errors: { field: "email", message: A } }, [undefined, `email: ${A}`]],
    ["one field beside the message", { error: { code: "X", message: A, field: "email" } }, [A, `email: ${A}`]],
    [
      "Play",
      { "obj.email": [{ msg: ["error.path.missing"], args: [] }] },
      [undefined, "obj.email: error.path.missing"]
    ],
    [
      "Hono with Zod 3",
      { success: false, error: { issues: zodIssues, name: "ZodError" } },
      [undefined, `items[0].sku: ${A}`]
    ],
    [
      "tRPC with the issues as its message",
      { error: { json: { message: JSON.stringify(zodIssues) } } },
      [JSON.stringify(zodIssues), `items[0].sku: ${A}`]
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
  [{ error: "Not Found", message: M }, undefined],
  [{ error_code: "ITEM_LOCKED", error_message: M }, "ITEM_LOCKED"],
  [{ errors: [{ message: M, extensions: { code: "GONE" } }] }, "GONE"],
  [{ errors: [{ message: M, status: 404, extensions: { code: "GONE" } }] }, "GONE"],
  [{ error: { message: M, extensions: { errorCode: "GONE" } } }, "GONE"],
  [{ title: M, status: 404, extensions: { code: "GONE" } }, "GONE"],
  [{ code: "OWN", message: M, extensions: { code: "GONE" } }, "OWN"],
  [{ errors: [{ message: M, code: "GONE" }] }, "GONE"],
  [{ message: M, errors: [{ field: "id", code: "missing" }] }, undefined]
])("the code of %j is %s", (body, code) => {
  expect(parseError({ status: 404, body: JSON.stringify(body) }).code).toBe(code)
})

it.each([
  [{ message: M, correlationId: "r1" }, {}, "r1"],
  [{ title: M, status: 400, correlation_id: "r1" }, {}, "r1"],
  [{ error: { code: "X", message: M, "request-id": "r1" } }, {}, "r1"],
  [{ errors: [{ title: M }], meta: { correlationId: "r1" } }, {}, "r1"],
  [{ errors: [{ message: M, extensions: { requestId: "r1" } }] }, {}, "r1"],
  [{}, { "X-Correlation-ID": "r1" }, "r1"],
  [{}, { "x-amzn-RequestId": "r1" }, "r1"],
  [{ correlationId: "c1" }, { "X-Request-Id": "r1" }, "r1"],
  [{ message: M, friend_request_id: "7", data: { requestId: "7" } }, {}, undefined]
])("the request id of %j with the headers %j is %s", (body, headers, id) => {
  expect(Wire.decode({ status: 400, headers, body: JSON.stringify(body) }).remote.requestId).toBe(id)
})

describe("a Bearer challenge", () => {
  const expired = `Bearer error="invalid_token", error_description="${M}"`
  it.each([
    [expired, "", "invalid_token", M],
    [expired, "Unauthorized", "invalid_token", M],
    [expired, "<title>401 Authorization Required</title>", "invalid_token", M],
    [expired, '{"error":"invalid_token"}', "invalid_token", M],
    [expired, `{"message":"${A}"}`, "invalid_token", A],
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
    ["an error's name", 401, { errors: [{ name: "Unauthorized", message: M }] }],
    ["an error's name in lower case", 404, { errors: [{ name: "notFound", message: M }] }],
    ["an error's name, in a bad request", 400, { errors: [{ name: "ValidationError", message: M }] }],
    ["a code under key", 422, { errors: [{ key: "ORDER_CLOSED", message: M }] }],
    ["Rails' base", 422, { errors: { base: [M] } }],
    ["Rails' base, at the top", 422, { base: [M] }],
    ["Rails' base, in an entry", 422, { errors: [{ attribute: "base", message: M }] }],
    ["Rails' base, as a pointer", 422, { errors: [{ source: { pointer: "/data/attributes/base" }, detail: M }] }],
    ["Django's name for the whole, in an entry", 400, { errors: [{ attr: "non_field_errors", detail: M }] }],
    ["marshmallow's", 400, { _schema: [M] }],
    ["a part of the request", 400, { errors: [{ location: "body", msg: M }] }],
    ["a place in a GraphQL response", 400, { errors: [{ message: M, locations: [{ line: 1 }], path: ["user"] }] }],
    ["the members of one entry", 400, { errors: { code: "CLOSED", message: M } }],
    ["the members of one entry with a name", 422, { errors: { name: "InvalidOrder", status: 422, message: M } }],
    ["the members of one entry with a title", 400, { errors: { title: "Not possible", detail: M } }],
    ["Rails' full_messages", 422, { errors: { full_messages: [M] } }],
    ["Rails' full_messages, beside base", 422, { errors: { base: [M], fullMessages: [M] } }],
    ["the links of one entry", 400, { errors: { message: M, _links: { self: { href: "/a" } } } }],
    ["the other members of one entry", 400, { errors: { message: M, code: 5, timestamp: "2026-01-01 10:00" } }],
    ["the URL in one entry", 401, { errors: { message: M, path: "/api/posts" } }],
    ["the name around each entry", 400, { errors: [{ error: { message: M, code: "X" } }] }],
    ["a GraphQL path beside extensions", 400, { errors: [{ message: M, path: ["user"], extensions: { code: "X" } }] }],
    ["the one member of an entry", 403, { errors: { message: M } }]
  ])("of %s", (_, status, body) => {
    expect(read(status, body)).toEqual([M, `: ${M}`])
  })

  it.each([[{ _tag: "InvalidOrder" }], [{ code: "INVALID_TOKEN" }], [{ base: "EUR", rate: 2 }]])("of %j", (body) => {
    expect(read(400, body)).toEqual([undefined])
  })

  it.each([
    ["a location", { errors: [{ location: "body.rows[0].sku", message: A }] }, "rows[0].sku"],
    ["a location without a part", { errors: [{ location: "bodyweight.max", message: A }] }, "bodyweight.max"],
    ["a list of messages", { details: { fields: [{ name: "sku", messages: [A] }] } }, "sku"],
    ["a list under message", { errors: [{ field: "sku", message: [A] }] }, "sku"],
    ["a path and a list", { errors: [{ path: ["row", "sku"], messages: [A] }] }, "row.sku"],
    ["a field's own list", { errors: { sku: { messages: [A] } } }, "sku"],
    ["a name", { errors: [{ name: "Email", message: A }] }, "Email"],
    ["a member called base", { errors: { "price.base": [A] } }, "price.base"],
    ["a map with full_messages", { errors: { sku: [A], full_messages: [`Sku ${A}`] } }, "sku"],
    ["a body with full_messages", { sku: [A], full_messages: [`Sku ${A}`] }, "sku"],
    ["messages beside full_messages", { errors: { messages: { sku: [A] }, full_messages: [`Sku ${A}`] } }, "sku"],
    ["one entry with a path", { message: M, _embedded: { errors: { message: A, path: "sku" } } }, "sku"],
    ["one entry with a value", { errors: { msg: A, path: "sku", location: "body", value: "not a sku" } }, "sku"],
    ["one entry with a place", { errors: { message: A, loc: ["body", "row", "sku"], type: "missing" } }, "row.sku"],
    ["one entry with a source", { errors: { detail: A, source: { pointer: "/sku" }, status: "422" } }, "sku"],
    ["a field called message", { errors: { message: A } }, "message"]
  ])("and the real one is found in %s", (_, body, field) => {
    expect(read(422, body).slice(1)).toEqual([`${field}: ${A}`])
  })

  it("and a map that has a field called message stays a map", () => {
    const errors = { message: A, path: "invalid", address: { city: [B] } }
    expect(read(422, { errors })).toEqual([undefined, `message: ${A}`, "path: invalid", `address.city: ${B}`])
  })

  it("and those inside an entry for the whole request are found", () => {
    const errors = [{ name: "ValidationError", message: M, data: { errors: [{ path: "sku", message: A }] } }]
    expect(read(400, { errors })).toEqual([M, `: ${M}`, `sku: ${A}`])
  })
})

describe("the search is bounded", () => {
  const nested = (open, close, depth) => open.repeat(depth) + `{"errors":["${M}"]}` + close.repeat(depth)

  it("in depth", () => {
    expect(read(400, nested('{"a":', "}", 10))).toEqual([M, `: ${M}`])
    expect(read(400, nested('{"a":', "}", 100_000))).toEqual([undefined])
    expect(read(400, `{"message":"${M}","errors":${nested("[", "]", 100_000)}}`)).toEqual([M])
  })

  it("in size", () => {
    const [message, ...details] = read(400, { errors: { email: Array(100_000).fill("x") }, message: M })
    expect([message, details[0], details.length > 9000, details.length < 10_000]).toEqual([M, "email: x", true, true])
  })
})

describe.each(formats)("in a body of the format $name", (format) => {
  const lookalikes = { errors: [{ field: "email", message: A }], hints: [A], email: [A], reason: A }

  it("what a detail's meta holds is not taken for problems", () => {
    const error = new Errors.Conflict({ message: M, details: [{ code: "x", meta: { inner: lookalikes } }] })
    const { details } = Wire.decode(Wire.encode(error, { format }))
    expect(details.filter((detail) => detail.field ?? detail.reason)).toEqual([])
  })

  it.skipIf(format.name === "text")("a class's fields are not taken for problems", () => {
    class Odd extends ApiError.define<Odd>()("Odd", {
      kind: "BadRequest",
      fields: { issues: Schema.Array(Schema.String) }
    }) {}
    const error = Wire.decode(Wire.encode(new Odd({ issues: [A] }), { format }), { errors: [Odd] })
    expect(error).toMatchObject({ _tag: "Odd", issues: [A], details: [], message: "Bad Request" })
  })
})
