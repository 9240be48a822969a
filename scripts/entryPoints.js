// Each file src/*.ts is a public module. test/manifest.v3.test.ts checks that package.json lists their import paths.
import { readdirSync } from "node:fs"
import { basename, join } from "node:path"

const subpathOf = (prefix, name) => (name === "index" ? prefix : `${prefix}/${name}`)

/** `file` is a path without its extension, under dist/, dist/node/ and, if the entry has CommonJS too, dist/cjs/. */
export const entryPoints = (root) => {
  const names = readdirSync(join(root, "src"))
    .filter((name) => name.endsWith(".ts") && name !== "plain.ts")
    .map((name) => basename(name, ".ts"))
  const ofVersion = (version, prefix, hasCommonJs) =>
    names
      .map((name) => ({ subpath: subpathOf(prefix, name), file: `${version}/${name}`, hasCommonJs }))
      .sort((a, b) => (a.subpath < b.subpath ? -1 : 1))
  // Like Effect: version 3 has both module systems, and version 4 only ESM.
  return [
    ...ofVersion("v3", ".", true),
    ...ofVersion("v4", "./v4", false),
    { subpath: "./plain", file: "plain", hasCommonJs: true }
  ]
}

// A bundler that builds for Node has the condition "node" too. "module", which only bundlers have, comes before it.
const esModuleOf = (file) => ({
  types: `./dist/${file}.d.ts`,
  module: `./dist/${file}.js`,
  node: `./dist/node/${file}.js`,
  default: `./dist/${file}.js`
})

// "default" and not "require": an ES module's declarations can then name the types too, which lie beside the CommonJS.
const targetOf = ({ file, hasCommonJs }) =>
  hasCommonJs ? { import: esModuleOf(file), default: `./dist/cjs/${file}.js` } : esModuleOf(file)

/** For `moduleResolution: node10`, which does not read `exports`. It finds the root through `main`. */
const legacyTypesOf = (entries) =>
  entries
    .filter(({ subpath, hasCommonJs }) => hasCommonJs && subpath !== ".")
    .map(({ subpath, file }) => [subpath.slice("./".length), [`./dist/cjs/${file}.d.ts`]])

/** The members of package.json that list the public modules. */
export const manifestEntries = (entries) => ({
  typesVersions: { "*": Object.fromEntries(legacyTypesOf(entries)) },
  exports: {
    ...Object.fromEntries(entries.map((entry) => [entry.subpath, targetOf(entry)])),
    "./package.json": "./package.json"
  }
})
