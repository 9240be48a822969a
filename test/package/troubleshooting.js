// Each message on the troubleshooting page is one that users see. Those in its `message` blocks come from the compiler,
// Node or Effect, so the mistakes are made here. Those in its tables are ours, and are looked up in the built code.
import assert from "node:assert/strict"
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { readProgram } from "./programs.js"
import { compile, install, node, pinned, root, scratch, write } from "./project.js"

const page = readFileSync(join(root, "docs/troubleshooting.md"), "utf8")

const fixedPartsOf = (message) => message.split("…")

const failureOf = (running) =>
  running.then(
    () => assert.fail("A mistake went unnoticed"),
    (error) => error.message
  )

const otherEntry = (entry) => (entry === "effect-errdetail" ? '"effect-errdetail/v4"' : '"effect-errdetail"')

/** Each changes a server that works. `versions` are those on which the result does not start. */
const mistakes = {
  wrongImport: { from: /"(effect-errdetail[^"]*)"/, to: (_, entry) => otherEntry(entry), versions: ["v3", "v4"] },
  noLayer: { from: /^.*HttpErrors\.layer.*$/m, to: "", versions: ["v3", "v4"] },
  noLayerInWebHandler: {
    from: /^await HttpApiBuilder\.layer[^]*/m,
    to: `const App = HttpApiBuilder.layer(Api).pipe(Layer.provide(MainLive), Layer.provide(HttpServer.layerServices))
      await HttpRouter.toWebHandler(App).handler(new Request("http://localhost/"))`,
    versions: ["v4"]
  },
  unboundLayer: { from: "HttpErrors.layer(Api)", to: "HttpErrors.layer(Unbound)", versions: ["v3", "v4"] },
  unboundHandlers: { from: "group(Api", to: "group(Unbound", versions: ["v4"] },
  undeclared: { from: "Errors.InvalidArgument", to: "Errors.NotFound", versions: [] }
}

const makeMistakes = async (project, version) => {
  for (const [name, { from, to }] of Object.entries(mistakes))
    write(join(project, `mistakes/${name}.ts`), readProgram(`mistakes/${version}.ts`).replace(from, to))
  const printed = [await failureOf(compile(project, "mistakes"))]
  for (const [name, { versions }] of Object.entries(mistakes))
    if (versions.includes(version)) printed.push(await failureOf(node(project, [`mistakes/${name}.js`])))
  return printed
}

const failureToRun = (project, code) => failureOf(node(project, ["--input-type=module", "-e", code]))

const withoutRpcLayer = `
  import { Rpc, RpcGroup, RpcTest } from "@effect/rpc"
  import { Effect } from "effect"
  import { RpcErrors } from "effect-errdetail/rpc"
  const group = RpcErrors.group(RpcGroup.make(Rpc.make("ping")))
  const call = Effect.flatMap(RpcTest.makeClient(group), (client) => client.ping())
  await call.pipe(Effect.scoped, Effect.provide(group.toLayer({ ping: () => Effect.void })), Effect.runPromise)`

const withoutPeers = async (tarball) => {
  const [v3, v4] = [join(scratch, "bare-v3"), join(scratch, "bare-v4")]
  await install(v3, [tarball, pinned("effect")])
  await install(v4, [tarball, pinned("effect", "effect4"), "@effect/platform-node@4.0.6"])
  return Promise.all([
    ...["", "/sql", "/rpc"].map((subpath) => failureToRun(v3, `import "effect-errdetail${subpath}"`)),
    ...["effect-errdetail/v4/testing", "@effect/platform-node"].map((name) => failureToRun(v4, `import "${name}"`))
  ])
}

const holdsInOrder = (line, parts) =>
  parts.reduce(
    (rest, part) => (rest?.includes(part) ? rest.slice(rest.indexOf(part) + part.length) : undefined),
    line
  ) !== undefined

export const checkMessagesOfOthers = async (projects, tarball) => {
  const printed = [await failureToRun(projects.v3, withoutRpcLayer), ...(await withoutPeers(tarball))]
  for (const [version, project] of Object.entries(projects)) printed.push(...(await makeMistakes(project, version)))
  const lines = printed.join("\n").split("\n")
  const messages = Array.from(page.matchAll(/^```text message\n([^]*?)\n```/gm), ([, block]) =>
    block.split("\n")
  ).flat()
  assert.notEqual(messages.length, 0)
  const unseen = messages.filter((message) => !lines.some((line) => holdsInOrder(line, fixedPartsOf(message))))
  assert.deepEqual(unseen, [], `Nothing printed ${unseen.join("\n")}\nof\n${printed.join("\n")}`)
}

export const checkOurMessages = (project) => {
  const dist = join(project, "node_modules/effect-errdetail/dist")
  const lines = readdirSync(dist, { recursive: true })
    .filter((name) => name.endsWith(".js"))
    .flatMap((name) => readFileSync(join(dist, name), "utf8").split("\n"))
  const tables = page.match(/^\| Message .*\n(\|.*\n)+/gm).join("")
  const messages = Array.from(tables.matchAll(/^\| (`.*?`) \|/gm), ([, cell]) => cell.slice(1, -1).split("`, `")).flat()
  assert.notEqual(messages.length, 0)
  assert.deepEqual(
    messages.filter((message) => !lines.some((line) => holdsInOrder(line, fixedPartsOf(message)))),
    []
  )
}
