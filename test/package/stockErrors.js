// Writes the errors of the stock service in programs/stock: 50 declarations as a service has them, and a value of each.

const resources = ["User", "Team", "Project", "Invoice", "Webhook", "APIKey"]

/** For each resource: the end of the name, the status, the fields, and a value for them. */
const classes = (date) => [
  ["NotFound", 404, "{ id: Schema.Int }", "{ id: 7 }"],
  ["Archived", 410, `{ since: Schema.${date} }`, "{ since: new Date(0) }"],
  ["Locked", 423, "{}", "{}"],
  ["Denied", 403, "{ message: Schema.String }", '{ message: "Ask an owner" }'],
  [
    "Rejected",
    422,
    "{ code: Schema.Int, status: Schema.String, details: Schema.Array(Schema.String) }",
    '{ code: 12, status: "draft", details: ["a", "b"] }'
  ],
  ["StoreDown", 503, "{ region: Schema.optional(Schema.String) }", '{ region: "eu" }']
]

const platformErrors = ["BadRequest", "Forbidden", "NotFound", "Conflict", "Gone", "ServiceUnavailable"]

const dialects = {
  v3: {
    from: "@effect/platform",
    date: "Date",
    classStatus: (status) => `HttpApiSchema.annotations({ status: ${status} })`,
    structStatus: (status) => `.annotations(HttpApiSchema.annotations({ status: ${status} }))`
  },
  v4: {
    from: "effect/http-api",
    date: "DateFromString",
    classStatus: (status) => `{ httpApiStatus: ${status} }`,
    structStatus: (status) => `.pipe(HttpApiSchema.status(${status}))`
  }
}

export const stockErrors = (version) => {
  const { from, date, classStatus, structStatus } = dialects[version]
  const asClass = (name, status, fields, value) => ({
    name,
    declaration: `export class ${name} extends Schema.TaggedError<${name}>()("${name}", ${fields}, ${classStatus(status)}) {}`,
    value: `new ${name}(${value})`
  })
  const asStruct = (name) => ({
    name,
    declaration: `export const ${name} = Schema.TaggedStruct("${name}", { limit: Schema.Int })${structStatus(402)}`,
    value: `${name}.make({ limit: 3 })`
  })
  const ofPlatform = (name) => ({
    name,
    declaration: `export const ${name} = HttpApiError.${name}`,
    value: `new ${name}()`
  })

  const ofHandlers = [
    ...resources.flatMap((resource) => [
      ...classes(date).map(([ending, ...rest]) => asClass(resource + ending, ...rest)),
      asStruct(`${resource}QuotaReached`)
    ]),
    ...platformErrors.map(ofPlatform)
  ]
  const ofMiddleware = [
    asClass("BadToken", 401, "{}", "{}"),
    asClass("Suspended", 403, "{ until: Schema.String }", '{ until: "Monday" }')
  ]
  const all = [...ofHandlers, ...ofMiddleware]
  const values = (errors) => errors.map(({ name, value }) => `${name}: ${value}`).join(", ")
  return [
    `import { HttpApiError, HttpApiSchema } from "${from}"`,
    'import { Schema } from "effect"',
    ...all.map(({ declaration }) => declaration),
    `export const declared = [${ofHandlers.map(({ name }) => name).join(", ")}] as const`,
    `export const ofHandlers = { ${values(ofHandlers)} }`,
    `export const ofMiddleware = { ${values(ofMiddleware)} }`
  ].join("\n")
}
