// What the reference and OpenAPI say of an error whose class has no description or remedy.
import { apiOf, endpoint, OpenApi, Schemas, start } from "#harness"
import { ApiError, Errors, Format, HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { using } from "../harness/support.js"

const referenceOf = async (errors, options?) => {
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { errors })]), { adopt: true, ...options })
  const server = await using(start({ api, handlers: {}, reference: {} }))
  const { body } = await server.call("/errors.json")
  const entry = (name) => [...body.errors, ...body.general].find((each) => each.name === name)
  return { api, server, entry }
}

it("a service's own error is not said to be about a route, an address or a header", async () => {
  const own = Object.values(Errors).map(({ kind }) => ApiError.define()(`Own${kind}`, { kind }))
  const { api, entry } = await referenceOf([...own, Schemas.foreignError("NoOrder", 404)])
  const { schemas } = OpenApi.fromApi(api).components
  for (const name of [...own.map(({ _tag }) => _tag), "NoOrder"]) {
    const { description, remedy } = entry(name)
    expect(`${description} ${remedy}`, name).not.toMatch(
      /route|address|Allow header|Accept header|If-Match|Content-Type|server's/
    )
    expect(schemas[name].description).toBe(description)
  }
  expect(entry("NotFound").description).toContain("route")
})

it("an error with a status that no kind has is described by that status", async () => {
  const Blocked = ApiError.define()("Blocked", { kind: "NotFound", status: 451 })
  const { entry } = await referenceOf([Blocked, Schemas.foreignError("Full", 507)])
  expect(entry("Blocked").description).toContain("451 Unavailable For Legal Reasons")
  expect(entry("Blocked").remedy).not.toContain("identifiers")
  expect(entry("Full").description).toContain("507 Insufficient Storage")
})

it("an adopted error is not said to have details", async () => {
  const { remedy, example } = (await referenceOf([Schemas.foreignError("Refused", 422)])).entry("Refused")
  expect([remedy.includes("details"), example.body.error.details]).toEqual([false, undefined])
})

it("not every error is said to have the same form where adopted ones keep their own", async () => {
  const index = async (errors) =>
    (await (await referenceOf(errors, { format: Format.tagged() })).server.call("/errors.md")).text
  expect(await index([])).toContain("Every error has a body of the same form")
  expect(await index([Schemas.foreignError("NoOrder", 404)])).toContain("The others have one of their own")
})
