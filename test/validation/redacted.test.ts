import { Schemas } from "#harness"
import { Schema } from "effect"
import { describe, expect, it } from "vitest"
import { secret } from "../harness/support.js"
import { detailsOf, MoreSchemas } from "./schemas.js"

const { Struct } = Schema
const Password = MoreSchemas.redacted(Schema.String)
const Login = Struct({ name: Schema.String, password: Password })
const login = { name: "ann", password: secret }
const refused = (schema) => Schemas.filter(schema, () => "No")
class Account extends Schema.Class("Account")({ name: Schema.Boolean, password: Password }) {}
const Chain = Struct({ password: Password, next: Schema.optional(Schema.suspend(() => Chain)) })
const buried = (depth, schema) =>
  depth === 0 ? schema : Struct({ in: Schema.suspend(() => buried(depth - 1, schema)) })
const nested = (depth, value) => (depth === 0 ? value : { in: nested(depth - 1, value) })
class Folder extends Schema.Class("Folder")({
  name: Schema.Boolean,
  in: Schema.optional(Schema.suspend(() => Folder))
}) {}

describe.each([
  ["as it is", (schema) => schema],
  ["as JSON", Schemas.toJson]
])("echoValues, for a schema decoded %s", (_, prepare) => {
  const echoed = (schema, it) => detailsOf(prepare(Struct({ it: schema })), { it }, { echoValues: true })

  it.each([
    ["too short", MoreSchemas.redacted(Schemas.minLength(30)), secret],
    ["of another type", Password, [secret]],
    ["optional", Schema.optional(Password), { secret }],
    ["in an array", Schema.Array(MoreSchemas.redacted(Schemas.uuid)), [secret]],
    ["a whole object", MoreSchemas.redacted(Struct({ pin: Schema.Boolean })), { pin: secret }],
    ["in a refused object", refused(Login), login],
    ["in a refused array", refused(Schema.Array(Login)), [login]],
    ["in a refused record", refused(Schemas.record(Password)), { a: secret }],
    ["in a refused recursive object", refused(Chain), { password: "", next: { password: "", next: login } }],
    ["behind many suspensions", refused(buried(8, Login)), nested(8, login)],
    ["blamed by its object", MoreSchemas.blaming(Login, "password", "No"), login],
    ["beside the blamed field", MoreSchemas.blaming(Login, "name", "No"), login],
    ["in an object sent as an array", Login, [login]],
    ["in an array sent as an object", Schema.Array(Login), login],
    ["in an object sent as text", Login, JSON.stringify(login)],
    ["in JSON text", refused(MoreSchemas.json(Login)), JSON.stringify(login)],
    ["in broken JSON text", MoreSchemas.json(Login), JSON.stringify(login).slice(0, -1)],
    ["under another key", refused(MoreSchemas.renamed("password", "pw", Password)), { pw: secret }],
    ["plain in another member", Schemas.union(Struct({ password: Schema.Boolean }), Login), { password: secret }]
  ])("never shows a Redacted field that is %s", (_name, schema, value) => {
    const details = echoed(schema, value)
    expect(details).not.toEqual([])
    expect(JSON.stringify(details)).not.toContain(secret)
  })

  it("still shows the other fields", () => {
    expect(echoed(Folder, { name: true, in: { name: "x" } })).toMatchObject([{ meta: { received: "x" } }])
    expect(echoed(Account, login)).toMatchObject([{ field: "it.name", meta: { received: "ann" } }])
    expect(JSON.parse(JSON.stringify(echoed(refused(Schema.Array(Login)), [login])))).toMatchObject([
      { meta: { received: [{ name: "ann", password: "<redacted>" }] } }
    ])
  })
})
