// Compares the declared errors of a service that has adopted `tagged` with those of the same service on stock.
import { Ajv2020 } from "ajv/dist/2020.js"
import { apiOf, endpoint, FetchHttpClient, HttpApiClient, OpenApi, start, webHandler } from "#harness"
import { Effect } from "effect"
import { Format, HttpErrors } from "effect-errdetail"
import { describe, expect, it, onTestFinished } from "vitest"
import { call, using } from "../../harness/support.js"

export const failureOf = (make, api, url, name = "run") =>
  Effect.runPromise(
    make(api, { baseUrl: url }).pipe(
      Effect.flatMap((client) => Effect.flip(client.main[name]({}))),
      Effect.provide(FetchHttpClient.layer)
    )
  )

const seen = ({ status, headers, text }, names) => ({
  status,
  text,
  headers: ["content-type", ...names].map((name) => headers[name])
})

/** Each case is a name, a schema, a value of it, and the names of the headers that it sets. */
export const describeKeptBodies = (cases) =>
  describe.each(cases.map(([name, schema, value, headers = []]) => ({ name, schema, value, headers })))(
    "an error that is $name",
    ({ schema, value, headers }) => {
      const source = apiOf([endpoint("run", "GET", "/run", { errors: [schema] })])
      const handlers = { run: () => Effect.fail(value) }
      const onStock = () => using(start({ api: source, handlers, withoutLayer: true }))

      it.each([true, false])("keeps its response, and every client reads it (adopt: %s)", async (adopt) => {
        const api = HttpErrors.api(source, { format: Format.tagged(), adopt })
        const [stock, bound] = [await onStock(), await using(start({ api, handlers }))]
        expect(seen(await bound.call("/run"), headers)).toEqual(seen(await stock.call("/run"), headers))
        const web = webHandler({ api, handlers })
        onTestFinished(web.dispose)
        expect(seen(await call("http://localhost/run", {}, web.handler), headers)).toEqual(
          seen(await stock.call("/run"), headers)
        )
        const expected = await failureOf(HttpApiClient.make, source, stock.url)
        expect(await failureOf(HttpApiClient.make, source, bound.url)).toEqual(expected)
        expect(await failureOf(HttpApiClient.make, api, bound.url)).toEqual(expected)
        expect(await failureOf(HttpErrors.client, api, bound.url)).toEqual(expected)
      })

      it("keeps it where Accept picks `tagged` from a list, and OpenAPI describes it", async () => {
        const api = HttpErrors.api(source, { format: [Format.problem(), Format.tagged()], adopt: true })
        const [stock, bound] = [await onStock(), await using(start({ api, handlers }))]
        const response = await bound.call("/run", { headers: { accept: "application/json" } })
        expect(seen(response, headers)).toEqual(seen(await stock.call("/run"), headers))
        expect((await bound.call("/run")).body).toMatchObject({ type: "about:blank", status: response.status })

        const { paths, components } = OpenApi.fromApi(api)
        const { content } = paths["/run"].get.responses[response.status]
        const type = response.headers["content-type"]?.split(";")[0]
        expect(new Set(Object.keys(content))).toEqual(new Set(["application/problem+json", type ?? []].flat()))
        if (response.body === undefined) return
        const ajv = new Ajv2020({ strict: false, validateFormats: false })
        expect(ajv.validate({ ...content[type].schema, components }, response.body), ajv.errorsText()).toBe(true)
      })
    }
  )
