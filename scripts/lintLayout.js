// Checks the three rules of the layout in docs/architecture.md, for each version of Effect, with imports of types too.
// The linter's own `import/no-cycle` cannot do it, since it neither follows `moduleSuffixes` nor knows folders.
import { readdirSync, readFileSync } from "node:fs"
import { posix, sep } from "node:path"
import { twinOf } from "./twins.js"

const comments = /^\s*(\/\/.*|\/\*[^]*?\*\/)/gm
const specifiers = /(?:\bfrom |^import |\bimport\()"([^"]+)"/gm

/** What each file of one version imports: a file by its path, and a package by its name. */
const importsOn = (version) => {
  const resolve = (file, specifier) => {
    if (!specifier.startsWith(".")) return specifier
    const path = posix.join(posix.dirname(file), specifier)
    return twinOf(path, version) ?? path.replace(/\.js$/, ".ts")
  }
  const importsOf = (file) =>
    [...readFileSync(file, "utf8").replace(comments, "").matchAll(specifiers)].map(([, name]) => resolve(file, name))
  const files = readdirSync("src", { recursive: true })
    .map((name) => `src/${name.replaceAll(sep, "/")}`)
    .filter((file) => file.endsWith(".ts") && (!/\.v\d\.ts$/.test(file) || file.endsWith(`.${version}.ts`)))
  return new Map(files.map((file) => [file, importsOf(file)]))
}

/** The shortest chain of imports from `start` to something that `isGoal` accepts, if there is one. */
const chainTo = (imports, start, isGoal) => {
  const chains = new Map([[start, [start]]])
  for (const [node, chain] of chains)
    for (const next of imports.get(node) ?? []) {
      if (isGoal(next)) return [...chain, next]
      if (!chains.has(next)) chains.set(next, [...chain, next])
    }
}

/** The imports between groups of files, such as folders. */
const between = (groupOf, imports) => {
  const groups = new Map()
  for (const [file, targets] of imports) {
    const group = groupOf(file)
    const others = targets
      .filter((target) => imports.has(target))
      .map(groupOf)
      .filter((other) => other !== group)
    groups.set(group, new Set([...(groups.get(group) ?? []), ...others]))
  }
  return groups
}

const concernOf = (file) => posix.dirname(file).split("/").slice(0, 3).join("/")
const isIn = (concern) => (file) => concernOf(file) === `src/internal/${concern}`

/** Each circle once, from the member that comes first in the alphabet. */
const circlesIn = (imports) =>
  [...imports.keys()]
    .map((start) => chainTo(imports, start, (next) => next === start))
    .filter((circle) => circle?.every((member) => member >= circle[0]))

const problemsOf = (imports) => {
  const files = [...imports.keys()]
  const named = (rule, chains) => chains.filter(Boolean).map((chain) => `${rule}: ${chain.join(" -> ")}`)
  return [
    ...named("A circle of files", circlesIn(imports)),
    ...[posix.dirname, concernOf].flatMap((folderOf) =>
      named("A circle of folders", circlesIn(between(folderOf, imports)))
    ),
    ...named(
      "/plain and wire import nothing but wire, so that they need no Effect",
      files
        .filter((file) => isIn("wire")(file) || file === "src/plain.ts")
        .flatMap((file) => imports.get(file).map((target) => !isIn("wire")(target) && [file, target]))
    ),
    ...named(
      "The client imports no server code",
      files.filter(isIn("client")).map((file) => chainTo(imports, file, isIn("server")))
    )
  ]
}

const problems = new Set(["v3", "v4"].flatMap((version) => problemsOf(importsOn(version))))
for (const problem of problems) console.error(problem)
process.exitCode = problems.size > 0 ? 1 : 0
