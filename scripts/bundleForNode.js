// Node resolves, reads and links each file on its own, and for our 200 files that costs more than running them. So Node
// gets the same code joined into a few files. A bundler keeps the separate ones, because it drops unused code by file.
// Nothing is minified, so a stack trace has the source's names and leads to readable lines.
import { copyFileSync } from "node:fs"
import { basename, isAbsolute, join, relative, sep } from "node:path"
import { rollup } from "rollup"

/** The public modules that a program may leave out. Most of them need a peer that it may not have installed. */
const features = { HttpErrors: "http", RpcErrors: "rpc", SqlErrors: "sql", testing: "testing" }

/** These only give other public modules a name. They are copied, so that each name is that module's own namespace. */
const onlyNamesModules = ({ file }) => ["index", "rpc", "sql"].includes(basename(file))

/** The public modules from which imports lead to a module. */
const entriesOver = (id, getModuleInfo) => {
  const importers = new Set([id])
  for (const each of importers) for (const importer of getModuleInfo(each).importers) importers.add(importer)
  return [...importers].filter((each) => getModuleInfo(each).isEntry)
}

/**
 * Writes the public modules of `dist` to `dist`/node, with each internal module in exactly one file: `wire` if it needs
 * no Effect, `core` if the errors themselves need it, and otherwise the one named after the features that use it.
 */
export const bundleForNode = async (dist, entries) => {
  const nameOf = (id) => relative(dist, id).replaceAll(sep, "/")
  const chunkOf = (id, { getModuleInfo }) => {
    if (getModuleInfo(id).isEntry) return undefined
    const [folder] = nameOf(id).split("/")
    if (folder === "wire") return folder
    const users = entriesOver(id, getModuleInfo).map((entry) => features[basename(entry, ".js")])
    // Only an `import()` leads to it, because it needs a peer that its feature otherwise does not.
    if (users.length === 0) return `${folder}/internal/onDemand`
    return `${folder}/internal/${users.includes(undefined) ? "core" : users.toSorted().join("-")}`
  }
  const bundle = await rollup({
    input: Object.fromEntries(
      entries.filter((entry) => !onlyNamesModules(entry)).map(({ file }) => [file, join(dist, `${file}.js`)])
    ),
    external: (id) => !id.startsWith(".") && !isAbsolute(id),
    treeshake: false,
    plugins: [{ name: "name-each-module", transform: (code, id) => `// ${nameOf(id)}\n${code}` }],
    onwarn: (warning) => {
      throw new Error(warning.message)
    }
  })
  await bundle.write({
    dir: join(dist, "node"),
    manualChunks: chunkOf,
    onlyExplicitManualChunks: true,
    chunkFileNames: "[name].js",
    minifyInternalExports: false,
    hoistTransitiveImports: false
  })
  for (const { file } of entries.filter(onlyNamesModules))
    copyFileSync(join(dist, `${file}.js`), join(dist, "node", `${file}.js`))
}
