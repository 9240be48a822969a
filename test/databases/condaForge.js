// Installs the programs that Debian 12 does not have, from conda-forge.
import { spawnSync } from "node:child_process"
import { join } from "node:path"

/**
 * Installs `spec` in `folder` and gives the folder of its programs. It gives nothing without micromamba, or where
 * conda-forge may have no build. On Linux on x64 it has one, so a failure there must not pass for a skip.
 */
export const fromCondaForge = (spec, folder) => {
  const args = ["create", "--quiet", "--yes", "--prefix", folder, "--override-channels", "--channel=conda-forge", spec]
  const { status, error } = spawnSync("micromamba", args, { stdio: "inherit" })
  if (status === 0) return join(folder, "bin")
  if (error?.code === "ENOENT" || process.platform !== "linux" || process.arch !== "x64") return undefined
  throw new Error(`micromamba could not install ${spec} from conda-forge.`, { cause: error })
}
