// `npm run test:databases [-- vitest's arguments]`: the SQL tests on real servers, and on the drivers that
// `npm ci` leaves out. PostgreSQL and MariaDB must be installed, as .ci/run does it. Oracle's MySQL and a Node with
// node:sqlite are installed for the run with micromamba. With SEED=7, the model-based test runs other random trees of
// transactions, and with MYSQL=9 the tests run on that release.
import { execFileSync, spawn, spawnSync } from "node:child_process"
import { randomUUID } from "node:crypto"
import { once } from "node:events"
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { fileURLToPath } from "node:url"
import { fromCondaForge } from "./condaForge.js"
import { findPrograms, handOver, startMariadb, startMysql, startPostgres } from "./servers.js"

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

/** Installs this folder's own packages, once for each lockfile and Node. Compiling takes a minute or two. */
const install = () => {
  const stamp = here("node_modules/.installed")
  const wanted = process.versions.modules + readFileSync(here("package-lock.json"), "utf8")
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return
  // With Node's headers at hand, node-gyp downloads nothing.
  const prefix = dirname(dirname(process.execPath))
  const headers = existsSync(join(prefix, "include/node/node.h")) ? { npm_config_nodedir: prefix } : {}
  const env = { ...process.env, ...headers, JOBS: "max" }
  execFileSync("npm", ["ci", "--prefix", here(".")], { cwd: here("."), env, stdio: "inherit" })
  writeFileSync(stamp, wanted)
}

const skip = (name, needs) =>
  void process.on("exit", () => console.warn(`SKIPPED: the tests on ${name}, which needs ${needs}.`))

const runs = (program, ...args) => spawnSync(program, args).status === 0

/** The sqlite-node of Effect 4 is built on `node:sqlite`. */
const nodeWithSqlite = (folder) => {
  if (runs(process.execPath, "-e", "require('node:sqlite').backup.name")) return process.execPath
  const bin = fromCondaForge("nodejs>=22.16,<23", join(folder, "node"))
  return bin ? join(bin, "node") : skip("the sqlite-node of Effect 4", "Node 22.16 or later, or micromamba")
}

const oraclesMysql = (folder) => {
  const bin = fromCondaForge(`mysql-server=${process.env.MYSQL ?? "8.4"}`, join(folder, "mysql-server"))
  return bin ? join(bin, "mysqld") : skip("Oracle's MySQL", "micromamba and a build on conda-forge")
}

const findWorkerd = () => {
  const workerd = here("node_modules/@cloudflare/workerd-linux-64/bin/workerd")
  return runs(workerd, "--version") ? workerd : skip("Durable Objects", "Linux on x64 with glibc 2.35")
}

const programs = findPrograms()
install()

const setting = { folder: mkdtempSync(join(tmpdir(), "errdetail-databases-")), password: randomUUID(), stops: [] }
const stop = async () => {
  await Promise.all(setting.stops.map((each) => each()))
  rmSync(setting.folder, { recursive: true, force: true })
}
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop().then(() => process.exit(1)))

try {
  handOver(setting.folder)
  const mysqld = oraclesMysql(setting.folder)
  const newerNode = nodeWithSqlite(setting.folder)
  const mysql = mysqld && (await startMysql(mysqld, setting))
  const env = {
    ...process.env,
    DATABASE_PASSWORD: setting.password,
    POSTGRES_PORT: await startPostgres(programs, setting),
    MARIADB_PORT: await startMariadb(programs, setting),
    MYSQL_PORT: mysql?.port,
    MYSQL_PUBLIC_KEY_FILE: mysql?.publicKeyFile,
    NODE_WITH_SQLITE: newerNode,
    WORKERD: findWorkerd()
  }
  for (const [project, node] of Object.entries({ v3: process.execPath, v4: newerNode ?? process.execPath })) {
    const args = ["run", "--config", here("vitest.config.ts"), "--project", project, ...process.argv.slice(2)]
    const tests = spawn(node, [here("../../node_modules/vitest/vitest.mjs"), ...args], { env, stdio: "inherit" })
    setting.stops.push(() => tests.kill())
    const [status] = await once(tests, "exit")
    if (status !== 0) process.exitCode = 1
  }
} finally {
  await stop()
}
