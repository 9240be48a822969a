// A module that differs between the versions of Effect has a file for each, such as `cause.v3.ts` and `cause.v4.ts`.
// Both are imported as `./cause.js`, which the compiler resolves through `moduleSuffixes`. Other tools use this.
import { existsSync } from "node:fs"

/** The file that one version has for an imported path, if the module is written for each version. */
export const twinOf = (path, version) => {
  const twin = path.replace(/\.js$/, `.${version}.ts`)
  return twin !== path && existsSync(twin) ? twin : undefined
}
