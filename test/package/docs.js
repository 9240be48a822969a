// Compiles and runs the code in a page of the manual. Each `ts` block is a whole module:
//   ```ts file=name.ts   is not run, and later blocks can import it
//   ```ts server         listens on PORT, and stays up for the rest of the page
//   ```ts test           is run by vitest
//   ```sh try            is run by the shell, with that port in place of 3000
//   ```text output       is what the block before it prints
import assert from "node:assert/strict"
import { readdirSync, readFileSync } from "node:fs"
import { basename, join } from "node:path"
import { compile, root, run, start, write } from "./project.js"

const runTest = (project, file) => {
  const test = file.replace(/\.js$/, ".test.js")
  write(join(project, test), readFileSync(join(project, file), "utf8"))
  return run(project, "npx", ["vitest", "run", test])
}

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`)
]

export const checkPage = async (page, projects) => {
  const blocks = Array.from(
    readFileSync(join(root, page), "utf8").matchAll(/^```(\w+) ?(.*)\n([^]*?)^```/gm),
    ([, language, info, code], index) => ({
      language,
      info,
      code,
      project: code.includes("effect-errdetail/v4") ? projects.v4 : projects.v3,
      file: join("docs", basename(page, ".md"), /file=(\S+)\.ts/.exec(info)?.[1] ?? `block${index}`)
    })
  )
  const modules = blocks.filter(({ language }) => language === "ts")
  for (const { project, file, code } of modules) write(join(project, `${file}.ts`), code)
  for (const project of new Set(modules.map((block) => block.project)))
    await compile(project, join(modules[0].file, ".."))

  let server
  let printed
  try {
    for (const { language, info, code, project, file } of blocks) {
      if (info === "output") assert.equal(printed.trim(), code.trim())
      else if (info === "try")
        printed = await run(project, "bash", ["-ec", code.replaceAll(":3000", `:${server.PORT}`)])
      else if (info.includes("server")) server = await start(project, [`${file}.js`])
      else if (info === "test") await runTest(project, `${file}.js`)
      else if (language === "ts" && info === "")
        printed = await run(project, process.execPath, [`${file}.js`], { PORT: server?.PORT })
    }
  } finally {
    await server?.stop()
  }
}
