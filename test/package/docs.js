// Compiles and runs the code in a page of the manual. Each `ts` block is a whole module:
//   ```ts file=name.ts   is not run, and later blocks can import it
//   ```ts server         listens on PORT until a later one replaces it. Several in a row are all tried
//   ```ts test           is run by vitest
//   ```ts both           runs on Effect 4 too, with its imports changed. `test both` is the same for a test
//   ```sh try            is run by the shell, with that port in place of 3000
//   ```text output       is what the block before it prints
import assert from "node:assert/strict"
import { readdirSync, readFileSync } from "node:fs"
import { basename, join } from "node:path"
import { withImportsOf } from "./programs.js"
import { compile, node, root, run, start, write } from "./project.js"

const runTest = async (project, file, code) => {
  const test = file.replace(/\.js$/, ".test.js")
  write(join(project, test), readFileSync(join(project, file), "utf8"))
  // The first run writes a snapshot, and the second shows that it holds.
  if (code.includes("Snapshot(")) await run(project, "npx", ["vitest", "run", test, "--update"])
  await run(project, "npx", ["vitest", "run", test])
}

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`)
]

const onEffect4 = (code) => withImportsOf("v4", code).replaceAll('"@effect/platform"', '"effect/http"')

/** The blocks of a page, each with the modules that it is written to. */
const blocksOf = (page, projects) =>
  Array.from(readFileSync(join(root, page), "utf8").matchAll(/^```(\w+) ?(.*)\n([^]*?)^```/gm), (match, index) => {
    const [, language, info, code] = match
    const file = join("docs", basename(page, ".md"), /file=(\S+)\.ts/.exec(info)?.[1] ?? `block${index}`)
    const modules = [{ project: code.includes("effect-errdetail/v4") ? projects.v4 : projects.v3, file, code }]
    if (/\bboth$/.test(info)) modules.push({ project: projects.v4, file, code: onEffect4(code) })
    return { role: info.replace(/ ?\bboth$/, ""), code, modules: language === "ts" ? modules : [] }
  })

export const checkPage = async (page, projects) => {
  const blocks = blocksOf(page, projects)
  const all = blocks.flatMap(({ modules }) => modules)
  for (const { project, file, code } of all) write(join(project, `${file}.ts`), code)
  for (const project of new Set(all.map((module) => module.project))) await compile(project, join(all[0].file, ".."))

  const servers = []
  const stopServers = () => Promise.all(servers.splice(0).map((server) => server.stop()))
  let printed = []
  try {
    for (const [index, { role, code, modules }] of blocks.entries()) {
      if (role === "output") {
        assert.notEqual(printed.length, 0, `Nothing has printed ${code}`)
        for (const text of printed.splice(0)) assert.equal(text.trim(), code.trim())
      } else if (role === "try") {
        const commands = servers.map(({ PORT }) => code.replaceAll(":3000", `:${PORT}`))
        printed = await Promise.all(commands.map((command) => run(projects.v3, "bash", ["-ec", command])))
      } else if (role.includes("server")) {
        if (!blocks[index - 1]?.role.includes("server")) await stopServers()
        for (const { project, file } of modules) servers.push(await start(project, [`${file}.js`]))
      } else if (role === "test") {
        for (const { project, file } of modules) await runTest(project, `${file}.js`, code)
      } else if (role === "") {
        const env = { PORT: servers[0]?.PORT }
        printed = await Promise.all(modules.map(({ project, file }) => node(project, [`${file}.js`], env)))
      }
    }
  } finally {
    await stopServers()
  }
}
