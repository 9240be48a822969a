// Reads the code blocks of a page of the manual, and makes the files that a reader would have.
//
// A `ts` block is written for Effect 4, and is for Effect 3 too once its imports are changed. Where that is not enough,
// its fence says `ts v4`, and a `ts v3` block stands in a <details> below it. `ts only-v4` is for what Effect 3 lacks.
import assert from "node:assert/strict"
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { root } from "./project.js"

/** The changes of imports that the README lists. */
const onEffect3 = (code) =>
  code
    .replaceAll('"effect-errdetail/v4', '"effect-errdetail')
    .replace(/"effect\/http(-api)?"/g, '"@effect/platform"')
    .replace(/"effect\/(rpc|sql)"/g, '"@effect/$1"')

const fence = /^```(\w+) ?(.*)\n([^]*?)^```/gm

const blockOf = (match) => {
  const [, language, info, code] = match
  const before = match.input.slice(0, match.index)
  const [, isEdit, file] = /^\/\/ (In )?([\w.]+\.ts)\n/.exec(code) ?? []
  const isFolded = before.lastIndexOf("<details>") > before.lastIndexOf("</details>")
  return { language, info, code, file, isEdit: isEdit !== undefined, isFolded }
}

const assertBothVersions = (blocks) => {
  const filesFor = (version) => blocks.filter(({ info }) => info === version).map(({ file }) => file)
  assert.deepEqual(filesFor("v3"), filesFor("v4"), "Each block for one version needs its twin for the other")
  for (const { language, info, code, isFolded } of blocks) {
    if (language !== "ts") continue
    assert.match(info, /^(|v3|v4|only-v4)$/)
    assert.equal(isFolded, info === "v3", `Only the blocks for Effect 3 are folded, and all of them:\n${code}`)
  }
}

/** The blocks that a reader on one version follows, in a list for each `##` section of the page. */
export const sectionsOf = (page, version) =>
  readFileSync(join(root, page), "utf8")
    .split(/^## /m)
    .map((section) => {
      const blocks = Array.from(section.matchAll(fence), blockOf)
      assertBothVersions(blocks)
      if (version === "v4") return blocks.filter(({ info }) => info !== "v3")
      if (blocks.some(({ info }) => info === "only-v4")) return []
      return blocks
        .filter(({ info }) => info !== "v4")
        .map((block) => (block.language === "ts" ? { ...block, code: onEffect3(block.code) } : block))
    })

const statementsOf = (code) => code.replace(/^\/\/.*\n/gm, "").split(/^(?=[a-z])/im)

const nameOf = (statement) => /^(?:export )?(?:const|class) (\w+)/.exec(statement)?.[1]

/** Replaces each declaration that the edit names again. What is new goes before the next of those. */
const edited = (code, edit) => {
  const statements = statementsOf(code)
  const added = []
  for (const statement of statementsOf(edit)) {
    added.push(statement)
    const index = nameOf(statement) ? statements.findIndex((old) => nameOf(old) === nameOf(statement)) : -1
    if (index !== -1) statements.splice(index, 1, ...added.splice(0))
  }
  assert.deepEqual(added, [], "An edit must end with a declaration that the file has")
  return statements.join("")
}

/** The files by name, after the blocks that start with `// name.ts` or `// In name.ts` have been applied to them. */
export const filesAfter = (blocks, original = {}) => {
  const files = { ...original }
  for (const { file, isEdit, code } of blocks) if (file) files[file] = isEdit ? edited(files[file], code) : code
  return files
}
