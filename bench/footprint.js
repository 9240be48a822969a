// What the library adds to a build: bundle size and type checking.
import { execFileSync } from "node:child_process"
import { mkdirSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { browserPrograms, bundle, gzippedSize } from "../test/package/bundle.js"
import { root } from "../test/package/project.js"
import { folderFor } from "./load.js"
import { compare } from "./measure.js"

const node = (...args) => execFileSync(process.execPath, args, { cwd: root, encoding: "utf8" })

export const bundleSize = async () => {
  for (const effect of [3, 4]) {
    console.log(`\nA browser bundle on Effect ${effect}, minified and gzipped`)
    for (const [name, program] of Object.entries(browserPrograms(`v${effect}`))) {
      const size = gzippedSize(await bundle(folderFor(effect), program))
      console.log(`  ${name.padEnd(44)} ${(size / 1000).toFixed(2).padStart(7)} kB`)
    }
  }
}

const largeApi = (isOurs) => {
  const range = (length, line) => Array.from({ length }, (_, index) => line(index)).join("\n")
  const inGroup = (group, line) => range(10, (index) => line(group * 10 + index))
  const declare = (name) =>
    isOurs
      ? `ApiError.define<${name}>()("${name}", { kind: "NotFound", fields: { id: Schema.String } })`
      : `Schema.TaggedError<${name}>()("${name}", { id: Schema.String }, HttpApiSchema.annotations({ status: 404 }))`
  return `
import { HttpApi, HttpApiBuilder, HttpApiClient, HttpApiEndpoint, HttpApiGroup, HttpApiSchema } from "@effect/platform"
import { Effect, Schema } from "effect"
${isOurs ? 'import { ApiError, HttpErrors } from "effect-errdetail"' : ""}
${range(200, (n) => `class E${n} extends ${declare(`E${n}`)} {}`)}
${range(20, (g) => `const G${g} = HttpApiGroup.make("g${g}")${inGroup(g, (n) => `.add(HttpApiEndpoint.get("e${n}", "/e${n}").addSuccess(Schema.String).addError(E${n}))`)}`)}
const Api = ${isOurs ? "HttpErrors.api" : ""}(HttpApi.make("api")${range(20, (g) => `.add(G${g})`)})
${range(20, (g) => `HttpApiBuilder.group(Api, "g${g}", (handlers) => handlers${inGroup(g, (n) => `.handle("e${n}", () => Effect.fail(new E${n}({ id: "a" })))`)})`)}
const client = ${isOurs ? "HttpErrors.client" : "HttpApiClient.make"}(Api)
${range(20, (g) => `Effect.flatMap(client, (each) => each.g${g}.e${g * 10}().pipe(Effect.catchTag("E${g * 10}", (error) => Effect.succeed(error.id))))`)}
`
}

export const typeCheck = async () => {
  const checking = (name, isOurs) => {
    const folder = join(root, "bench/dist", name)
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, "api.ts"), largeApi(isOurs))
    writeFileSync(
      join(folder, "tsconfig.json"),
      JSON.stringify({ compilerOptions: { strict: true, module: "NodeNext", skipLibCheck: true, noEmit: true } })
    )
    return () => {
      const began = performance.now()
      node("node_modules/typescript/bin/tsc", "--singleThreaded", "-p", folder)
      return performance.now() - began
    }
  }
  const contenders = { "Schema.TaggedError": checking("stock", false), ours: checking("ours", true) }
  const ratio = await compare(
    "tsc, wall time, on 200 endpoints and 200 errors with handlers and a client",
    contenders,
    { rounds: 7, warmUp: 1, unit: "ms" }
  )
  ratio("ours", "Schema.TaggedError", "1.3 or less")
}
