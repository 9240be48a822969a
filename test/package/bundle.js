import { build } from "esbuild"

/** The minified browser bundle of a module, whose imports resolve from `folder`. */
export const bundle = async (folder, contents) => {
  const options = { bundle: true, minify: true, format: "esm", platform: "browser", write: false, logLevel: "silent" }
  return (await build({ ...options, stdin: { contents, resolveDir: folder, loader: "ts" } })).outputFiles[0].text
}
