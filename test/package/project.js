// A user's project outside the checkout, with the packed package installed.
import { execFile, spawn } from "node:child_process"
import { once } from "node:events"
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"

export const root = fileURLToPath(new URL("../..", import.meta.url))

export const scratch = mkdtempSync(join(tmpdir(), "effect-errdetail-"))
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }))

/** Gives what the command printed, and rejects with that if it fails. The longest is a run of nearly all tests. */
export const run = (cwd, command, args, env = {}) =>
  new Promise((resolve, reject) =>
    execFile(
      command,
      args,
      { cwd, env: { ...process.env, NO_COLOR: "1", ...env }, timeout: 1_800_000 },
      (error, stdout) => (error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout))
    )
  )

export const node = (cwd, args, env) => run(cwd, process.execPath, args, env)

/** Builds and packs the checkout, and gives the tarball's path. */
export const pack = async () => {
  const printed = await run(root, "npm", ["pack", "--silent", "--pack-destination", scratch])
  return join(scratch, printed.trim().split("\n").at(-1))
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"))

/** The keys of `exports` for a version of Effect. `./plain` is counted with Effect 3. */
export const subpathsOf = (version) =>
  Object.keys(readJson(root, "package.json").exports).filter(
    (subpath) => subpath !== "./package.json" && subpath.startsWith("./v4") === (version === "v4")
  )

export const importsOf = (version) => subpathsOf(version).map((subpath) => `effect-errdetail${subpath.slice(1)}`)

export const write = (file, text) => {
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(file, text)
}

const locked = readJson(root, "package-lock.json").packages

/** The version that the checkout is tested with. */
export const pinned = (name, workspace = "") =>
  `${name}@${(locked[`${workspace}/node_modules/${name}`] ?? locked[`node_modules/${name}`]).version}`

export const install = (folder, packages) => {
  write(join(folder, "package.json"), '{ "private": true, "type": "module" }')
  return run(folder, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages])
}

export const compilers = {
  5.9: (project) => join(project, "node_modules/typescript/bin/tsc"),
  7: () => join(root, "node_modules/typescript/bin/tsc")
}

/** Compiles a folder of the project, leaving the JavaScript beside the sources. */
export const compile = (project, folder, options = {}, version = 7) => {
  const compilerOptions = {
    strict: true,
    target: "ES2022",
    module: "NodeNext",
    types: ["node"],
    skipLibCheck: true,
    ...options
  }
  write(join(project, folder, "tsconfig.json"), JSON.stringify({ compilerOptions }))
  return node(project, [compilers[version](project), "-p", folder])
}

const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return String(port)
}

/** Starts a program that listens on PORT, and waits until it answers. */
export const start = async (cwd, args, env = {}) => {
  const PORT = await freePort()
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env, PORT },
    stdio: ["ignore", "ignore", "inherit"]
  })
  const exited = once(child, "exit")
  const stop = () => (child.kill(), exited)
  const url = `http://127.0.0.1:${PORT}`
  for (let tries = 0; tries < 300 && child.exitCode === null; tries++) {
    const response = await fetch(url, { method: "HEAD", signal: AbortSignal.timeout(1000) }).catch(() => undefined)
    // Effect 4's NodeHttpServer answers 503 until the app's layers have been built.
    if (response && response.status !== 503) return { PORT, url, stop }
    await sleep(100)
  }
  await stop()
  throw new Error(`${args.join(" ")} did not start`)
}
