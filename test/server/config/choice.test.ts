import { apiOf, endpoint, Schemas, start } from "#harness"
import { Effect, Schema, Stream } from "effect"
import { Errors, Format, HttpErrors } from "effect-errdetail"
import { expect, it } from "vitest"
import { using } from "../../harness/support.js"

const languages = { fr: { message: () => "Introuvable" }, "pt-BR": { message: () => "Não encontrado" } }

const serve = (language, success?, run = () => new Errors.NotFound()) => {
  const api = HttpErrors.api(apiOf([endpoint("run", "GET", "/run", { success, errors: [Errors.NotFound] })]), {
    format: Format.text()
  })
  return using(start({ api, handlers: { run }, options: { languages, language } }))
}

const inFrench = { headers: { "accept-language": "fr" } }

it.each([
  ["pt-BR", "pt-BR", "Não encontrado"],
  ["it, pt;q=0.5", "pt-BR", "Não encontrado"],
  ["it", "en", "Not Found"],
  ["x\r\nset-cookie: a=b", "en", "Not Found"],
  ["", "fr", "Introuvable"]
])("reads %j like Accept-Language, and in its place", async (value, tag, message) => {
  const { call } = await serve((request) => new URL(request.url, "http://a").searchParams.get("hl"))
  const { text, headers } = await call(`/run?hl=${encodeURIComponent(value)}`, inFrench)
  expect([text.trim(), headers["content-language"]]).toEqual([`request failed: ${message}`, tag])
})

const fail = () => {
  throw new Error("no session")
}

it.each(
  Object.entries({
    "gives undefined": () => undefined,
    "gives null": () => null,
    "gives a list": () => ["pt-BR"],
    "gives an Effect": () => Effect.succeed("pt-BR"),
    rejects: async () => fail(),
    throws: fail
  })
)("leaves the choice to the header if the function %s", async (name, language) => {
  const { call, logs } = await serve(language)
  const { status, text } = await call("/run", inFrench)
  expect([status, text.trim()]).toEqual([404, "request failed: Introuvable"])
  expect(logs.filter((line) => line.text.includes("no session")).length).toBe(name === "throws" ? 1 : 0)
})

it.runIf(Schemas.events)("chooses for an event stream too", async () => {
  const { call } = await serve(
    () => "pt",
    Schemas.events(Schema.Int, Errors.NotFound),
    () => Effect.succeed(Stream.fail(new Errors.NotFound()))
  )
  expect((await call("/run", inFrench)).text).toContain("Não encontrado")
})

it("refuses a language that is no function when the layer starts", async () => {
  await expect(async () => serve("fr")).rejects.toThrow("language must be a function")
})
