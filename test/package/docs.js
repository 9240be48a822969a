// Compiles and runs the code in a page of the manual, on both versions of Effect. docBlocks.js says how a block is marked
// for one version. Each `##` section starts in a folder of its own, with the README's api.ts and server.ts.
//   ```ts             is a program, and is run
//   // name.ts        as its first line makes it that file. One that ends in .test.ts is run by vitest
//   // In name.ts     as its first line makes it an edit of that file
//   ```sh try         is run by the shell
//   ```text output    is what the last program or command has printed, with … for a UUID. So is ```json output
//   ```text last-line is the end of that, for a program that logs first
// server.ts is started if the section changes it or api.ts, or calls 127.0.0.1:3000. Its real port replaces the 3000.
import assert from "node:assert/strict"
import { readdirSync, readFileSync, rmSync } from "node:fs"
import { basename, join } from "node:path"
import { filesAfter, sectionsOf } from "./docBlocks.js"
import { compile, node, root, run, start, write } from "./project.js"

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`)
]

const address = "127.0.0.1:3000"

const uuid = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g

const isProgram = ({ language, file }) => language === "ts" && file === undefined

const isTest = ({ file }) => file?.endsWith(".test.ts")

const needsServer = ({ file, code }) => file === "api.ts" || file === "server.ts" || code.includes(address)

const writeSection = (folder, blocks, readmeFiles) => {
  for (const [name, code] of Object.entries(filesAfter(blocks, readmeFiles))) write(join(folder, name), code)
  for (const [index, block] of blocks.entries()) if (isProgram(block)) write(join(folder, `${index}.ts`), block.code)
}

const runTest = async (folder, { file, code }) => {
  const args = ["vitest", "run", "--testTimeout=60000", file.replace(/\.ts$/, ".js")]
  // The first run writes a snapshot, and the second shows that it holds.
  if (code.includes("Snapshot(")) await run(folder, "npx", [...args, "--update"])
  await run(folder, "npx", args)
}

const runSection = async (folder, blocks) => {
  const server = blocks.some(needsServer) ? await start(folder, ["server.js"]) : undefined
  const withPort = (code) => code.replaceAll(address, `127.0.0.1:${server?.PORT}`)
  let printed
  try {
    for (const name of readdirSync(folder).filter((each) => each.endsWith(".js")))
      write(join(folder, name), withPort(readFileSync(join(folder, name), "utf8")))
    for (const [index, block] of blocks.entries()) {
      if (isProgram(block)) printed = await node(folder, [`${index}.js`])
      else if (block.info === "try") printed = await run(folder, "bash", ["-ec", withPort(block.code)])
      else if (isTest(block)) await runTest(folder, block)
      else if (block.info === "output") assert.equal(printed?.replace(uuid, "…").trim(), block.code.trim())
      else if (block.info === "last-line") assert.equal(printed?.trim().split("\n").at(-1), block.code.trim())
    }
  } finally {
    await server?.stop()
  }
}

const isCode = ({ language, info }) => language === "ts" || info === "try"

export const hasCode = (page, version) => sectionsOf(page, version).flat().some(isCode)

export const checkPage = async (page, project, version) => {
  const readmeFiles = filesAfter(
    sectionsOf("README.md", version)
      .flat()
      .filter((block) => !isTest(block))
  )
  const pageFolder = join("docs", basename(page, ".md"))
  const sections = sectionsOf(page, version)
    .map((blocks, index) => ({ blocks, folder: join(project, pageFolder, `section${index}`) }))
    .filter(({ blocks }) => blocks.some(isCode))

  rmSync(join(project, pageFolder), { recursive: true, force: true })
  for (const { folder, blocks } of sections) {
    writeSection(folder, blocks, readmeFiles)
    // npx and vitest take the nearest folder with a package.json for the project.
    write(join(folder, "package.json"), '{ "type": "module" }')
  }
  await compile(project, pageFolder)
  for (const { folder, blocks } of sections) await runSection(folder, blocks)
}
