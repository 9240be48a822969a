// The files that repeat the catalog are made from it. After a change to it, `npx vitest run -u` rewrites them.
import { readFileSync } from "node:fs"
import { catalog, kinds } from "#internal/wire/catalog.js"
import { descriptionOf } from "#internal/openapi/descriptions.js"
import { readySpec } from "#internal/wire/spec.js"
import { expect, it } from "vitest"

const specs = kinds.map(readySpec)

it("src/internal/error/ready.ts has a class for each kind", async () => {
  const classes = specs.map(
    (spec) =>
      `/** ${spec.status}: ${descriptionOf(spec)} */\nexport class ${spec.kind} extends readyClass<${spec.kind}, "${spec.kind}">("${spec.kind}") {}\n`
  )
  const source = `/**
 * One ready class for each kind in the catalog. Generated from it by test/error/generated.v3.test.ts.
 */
import { readyClass } from "./errorClass.js"

${classes.join("\n")}
/** An error of any ready class. */
export type Any =
${kinds.map((kind) => `  | ${kind}\n`).join("")}`
  await expect(source).toMatchFileSnapshot("../../src/internal/error/ready.ts")
})

it("docs/errors.md has a row for each kind", async () => {
  const rows = specs.map((spec) => {
    const cells = [
      spec.kind,
      spec.status,
      catalog[spec.kind].parent ?? "",
      spec.category,
      spec.retryable ? "yes" : "",
      descriptionOf(spec)
    ]
    return `| ${cells.join(" | ")} |\n`
  })
  const page = readFileSync(new URL("../../docs/errors.md", import.meta.url), "utf8")
  const table = `| Kind | Status | Parent | Category | Retryable | When |\n|---|---|---|---|---|---|\n${rows.join("")}`
  await expect(page.replace(/^\| Kind \| Status .*\n(\|.*\n)*/m, () => table)).toMatchFileSnapshot(
    "../../docs/errors.md"
  )
})

it("the table of the fold in docs/serving.md has the rows of src/internal/error/fold.ts, in their order and words", () => {
  const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8")
  const [match] = /^const answerToFault[^]*?^\)/m.exec(read("src/internal/error/fold.ts"))
  const [table] = /(?<=^\| In the Cause .*\n.*\n)(\|.*\n)+/m.exec(read("docs/serving.md"))
  const inManual = table
    .trim()
    .split("\n")
    .map((row) =>
      row
        .split("|")[1]
        .trim()
        .replace(/\[(.*?)\]\(.*?\)/g, "$1")
    )
  expect(inManual).toEqual(Array.from(match.matchAll(/^ {2}\/\/ (.*)/gm), ([, words]) => words))
})
