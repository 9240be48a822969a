import { gzipSync } from "node:zlib"
import { build } from "esbuild"

/** The minified browser bundle of a module, whose imports resolve from `folder`. */
export const bundle = async (folder, contents) => {
  const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false, logLevel: "silent" }
  return (await build({ ...options, stdin: { contents, resolveDir: folder, loader: "ts" } })).outputFiles[0].text
}

export const gzippedSize = (code) => gzipSync(code, { level: 9 }).length

const modules = (from, ...names) => names.map((name) => `import * as ${name} from "${from}/${name}";`).join("")
const common = `${modules("@effect/platform", "HttpApi", "HttpApiEndpoint", "HttpApiGroup", "FetchHttpClient")} ${modules("effect", "Effect", "Schema")}
    const apiWith = (error) => HttpApi.make("a").add(HttpApiGroup.make("g").add(HttpApiEndpoint.get("e", "/").addError(error)))
    const run = (client) => Effect.runPromise(Effect.provide(client, FetchHttpClient.layer));`
const ours = 'run(HttpErrors.client(HttpErrors.api(apiWith(ApiError.define()("E", { kind: "NotFound" })))))'

/** Programs for a browser, on Effect 3. */
export const browserPrograms = {
  "/plain": 'export * from "effect-errdetail/plain"',
  "the stock client": `${common} ${modules("@effect/platform", "HttpApiClient")} run(HttpApiClient.make(apiWith(Schema.TaggedError()("E", {}))))`,
  "the stock client, with a defined error": `${common} ${modules("@effect/platform", "HttpApiClient")} ${modules("effect-errdetail", "ApiError")} run(HttpApiClient.make(apiWith(ApiError.define()("E", { kind: "NotFound" }))))`,
  "our client, imported by module": `${common} ${modules("effect-errdetail", "ApiError", "HttpErrors")} ${ours}`,
  "our client, imported from the root": `${common} import { ApiError, HttpErrors } from "effect-errdetail"; ${ours}`
}
