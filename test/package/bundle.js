import { gzipSync } from "node:zlib"
import { build } from "esbuild"

/** The minified browser bundle of a module, whose imports resolve from `folder`. */
export const bundle = async (folder, contents) => {
  const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false, logLevel: "silent" }
  return (await build({ ...options, stdin: { contents, resolveDir: folder, loader: "ts" } })).outputFiles[0].text
}

export const gzippedSize = (code) => gzipSync(code, { level: 9 }).length

const modules = (from, ...names) => names.map((name) => `import * as ${name} from "${from}/${name}";`).join("")

const versions = {
  v3: {
    ours: "effect-errdetail",
    http: "@effect/platform",
    httpApi: "@effect/platform",
    endpoint: 'HttpApiEndpoint.get("e", "/").addError(error)'
  },
  v4: {
    ours: "effect-errdetail/v4",
    http: "effect/http",
    httpApi: "effect/http-api",
    endpoint: 'HttpApiEndpoint.get("e", "/", { error })'
  }
}

/** Programs for a browser, on one version of Effect. */
export const browserPrograms = (version) => {
  const { ours, http, httpApi, endpoint } = versions[version]
  const common = `${modules(httpApi, "HttpApi", "HttpApiClient", "HttpApiEndpoint", "HttpApiGroup")}
    ${modules(http, "FetchHttpClient")} ${modules("effect", "Effect", "Schema")}
    const apiWith = (error) => HttpApi.make("a").add(HttpApiGroup.make("g").add(${endpoint}))
    const run = (client) => Effect.runPromise(Effect.provide(client, FetchHttpClient.layer));`
  const defined = 'apiWith(ApiError.define()("E", { kind: "NotFound" }))'
  const ourClient = `run(HttpErrors.client(HttpErrors.api(${defined})))`
  return {
    "/plain": 'export * from "effect-errdetail/plain"',
    "the stock client": `${common} run(HttpApiClient.make(apiWith(Schema.TaggedError()("E", {}))))`,
    "the stock client, with a defined error": `${common} ${modules(ours, "ApiError")} run(HttpApiClient.make(${defined}))`,
    "our client, imported by module": `${common} ${modules(ours, "ApiError", "HttpErrors")} ${ourClient}`,
    "our client, imported from the root": `${common} import { ApiError, HttpErrors } from "${ours}"; ${ourClient}`
  }
}
