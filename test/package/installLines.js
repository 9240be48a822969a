// Runs each `npm install` of the README and the manual in the shell as it is written, with the tarball in place of the
// package's name, and then uses what it installed.
import assert from "node:assert/strict"
import { cpSync, existsSync, mkdtempSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { check } from "./check.js"
import { pages } from "./docs.js"
import { readProgram } from "./programs.js"
import { node, readJson, root, run, scratch, start, write } from "./project.js"

const ourName = /(?<= )effect-errdetail(?= |$)/

/** The commands of a page that install something: whole lines of a code block, and code within a sentence. */
const linesOf = (page) =>
  readFileSync(join(root, page), "utf8")
    .split(/^```.*$/m)
    .flatMap((part, index) =>
      index % 2 === 1
        ? part.split("\n")
        : Array.from(part.matchAll(/`([^`]+)`/g), ([, code]) => code.replace("\n", " "))
    )
    .filter((code) => /\bnpm (install|i|add) \S/.test(code))

const isForEffect4 = (line) => /(effect|@effect\/[\w-]+)@4/.test(line)

const isForEffect3 = (line) => /@effect\/[\w-]+@0\.| vitest@3\b/.test(line)

const use = async (folder) => {
  // It fails if a package lacks a peer, or has one outside its range.
  await run(folder, "npm", ["ls", "--all"])
  const isV4 = readJson(folder, "node_modules/effect/package.json").version.startsWith("4.")
  const effectPackages = Object.keys(readJson(folder, "package.json").dependencies).filter((name) =>
    name.startsWith("@effect/")
  )
  const imports = [...effectPackages, "effect-errdetail/plain"].map((name) => `import "${name}"`)
  await node(folder, ["--input-type=module", "-e", imports.join("\n")])
  if (!existsSync(join(folder, "node_modules/@effect/platform-node"))) return

  write(join(folder, "server.mjs"), readProgram(`installed/${isV4 ? "v4" : "v3"}.js`))
  const { url, stop } = await start(folder, ["server.mjs"])
  const { error } = await fetch(url)
    .then((response) => response.json())
    .finally(stop)
  assert.equal(error.code, "LOCKED")
}

export const checkInstallLines = async (tarball) => {
  const found = pages.flatMap((page) => linesOf(page).map((line) => ({ page, line })))
  const [forV4, forV3] = linesOf("README.md").filter((line) => line.includes("@effect/platform-node"))
  assert.ok(!isForEffect4(forV3) && isForEffect4(forV4), "The README has an install line for each version")

  const installed = new Map()
  /** A line that does not name the package adds to a project that the README's line for its version has set up. */
  const install = async (line) => {
    if (installed.has(line)) return installed.get(line)
    const folder = mkdtempSync(join(scratch, "install-"))
    if (!ourName.test(line))
      cpSync(await install(isForEffect3(line) ? forV3 : forV4), folder, { recursive: true, verbatimSymlinks: true })
    // Without a package.json of its own, npm would look for one in the folders above.
    else write(join(folder, "package.json"), "{}")
    await run(folder, "bash", ["-ec", line.replace(ourName, JSON.stringify(tarball))], { npm_config_audit: "false" })
    if (ourName.test(line)) installed.set(line, folder)
    return folder
  }

  for (const { page, line } of found) {
    if (installed.has(line)) continue
    await check(`the install line in ${page}: ${line}`, () => install(line).then(use))
  }
}
