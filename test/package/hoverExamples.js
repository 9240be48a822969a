// Compiles each `@example` that an editor shows for the installed package, on the version of Effect that shows it.
// The names that an example takes for granted, such as `findUser`, are declared in programs/hover.
import assert from "node:assert/strict"
import { readdirSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { example } from "../../scripts/hoverDocs.js"
import { readProgram, withImportsOf } from "./programs.js"
import { compile, write } from "./project.js"

/** Where a version's declarations lie under dist/. */
const declarations = { v3: /^cjs\/.*\.d\.ts$/, v4: /^(v4\/|wire\/|plain).*\.d\.ts$/ }

const examplesOf = (project, version) => {
  const dist = join(project, "node_modules/effect-errdetail/dist")
  const found = readdirSync(dist, { recursive: true })
    .filter((name) => declarations[version].test(name))
    .flatMap((name) => Array.from(readFileSync(join(dist, name), "utf8").matchAll(example)))
  return [...new Set(found.map(([, , , lines]) => lines.replace(/^ +\* ?/gm, "")))]
}

/** An example is one of the layer's options, or the body of an async function, or that of `Effect.gen`. */
const asProgram = (code) => {
  if (/^\w+: /.test(code)) return `export const options: HttpErrors.LayerOptions = {\n${code}}`
  return /\bawait\b/.test(code) ? `export const run = async () => {\n${code}}` : `Effect.gen(function* () {\n${code}})`
}

export const checkHoverExamples = async (project, version) => {
  const given = withImportsOf(version, readProgram("hover/both.ts")) + readProgram(`hover/${version}.ts`)
  const examples = examplesOf(project, version)
  assert.ok(examples.length > 30, `Only ${examples.length} examples were found`)
  // Each is in a namespace, so that it may declare a name again.
  const programs = examples.map((code, index) => `namespace Example${index} {\n${asProgram(code)}\n}\n`)
  const code = given + programs.join("")
  write(join(project, "hover/examples.ts"), code)
  await compile(project, "hover", { noEmit: true }).catch(({ message }) => {
    const lines = code.split("\n")
    assert.fail(message.replace(/^hover\/examples\.ts\((\d+),\d+\)/gm, (_, line) => `${lines[line - 1]}\n  `))
  })
}
