// Starts PostgreSQL, MariaDB and MySQL in a temporary folder, on loopback ports.
import { execFileSync, spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import { chownSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs"
import { createServer } from "node:net"
import { delimiter, join } from "node:path"

// Debian keeps both servers off a user's PATH.
const debianPostgres = "/usr/lib/postgresql"
const folders = [
  ...(process.env.PATH ?? "").split(delimiter),
  ...(existsSync(debianPostgres) ? readdirSync(debianPostgres) : []).map((each) => join(debianPostgres, each, "bin")),
  "/usr/sbin"
]

const program = (name, debianPackage) => {
  const found = folders.map((folder) => join(folder, name)).find(existsSync)
  if (found === undefined) throw new Error(`${name} is not installed. On Debian: apt-get install ${debianPackage}`)
  return found
}

export const findPrograms = () => ({
  initdb: program("initdb", "postgresql"),
  postgres: program("postgres", "postgresql"),
  installMariadb: program("mariadb-install-db", "mariadb-server-core"),
  mariadb: program("mariadbd", "mariadb-server-core")
})

// Neither server runs as root.
const idOfNobody = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }))
const user = process.getuid?.() === 0 ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : undefined

export const handOver = (path) => user && chownSync(path, user.uid, user.gid)

const freePort = async () => {
  const server = createServer().listen(0, "127.0.0.1")
  await once(server, "listening")
  const { port } = server.address()
  await once(server.close(), "close")
  return port
}

const prepare = (command, args, cwd) => {
  const { status, stdout, stderr, error } = spawnSync(command, args, { ...user, cwd, encoding: "utf8" })
  if (status !== 0) throw error ?? new Error(`${command} failed:\n${stdout}${stderr}`)
}

/** Resolves once the server has logged that it is ready. `stops` gets the function that stops it. */
const serve = (command, args, { cwd, ready, signal, stops }) =>
  new Promise((resolve, reject) => {
    const server = spawn(command, args, { ...user, cwd, stdio: ["ignore", "ignore", "pipe"] })
    const closed = new Promise((done) => server.on("close", done))
    stops.push(() => (server.kill(signal), closed))
    let log = ""
    const fail = (what) => reject(new Error(`${command} ${what}:\n${log}`))
    setTimeout(() => fail("was not ready after two minutes"), 120_000).unref()
    server.on("error", reject).on("close", () => fail("has stopped"))
    server.stderr.on("data", (data) => {
      log = (log + data).slice(-10_000)
      if (log.includes(ready)) resolve()
    })
  })

const folderIn = (parent, name, file, text) => {
  const folder = join(parent, name)
  mkdirSync(folder)
  writeFileSync(join(folder, file), text)
  handOver(folder)
  handOver(join(folder, file))
  return folder
}

export const startPostgres = async (programs, { folder, password, stops }) => {
  const cwd = folderIn(folder, "postgres", "password", password)
  const init = ["--pgdata=data", "--username=test", "--pwfile=password", "--auth=scram-sha-256", "--no-locale"]
  prepare(programs.initdb, [...init, "--encoding=UTF8", "--no-sync"], cwd)
  const port = await freePort()
  const settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", "deadlock_timeout=100ms"]
  const args = ["-D", "data", "-p", String(port), ...settings.flatMap((setting) => ["-c", setting])]
  await serve(programs.postgres, args, { cwd, ready: "ready to accept connections", signal: "SIGINT", stops })
  return port
}

const createAccount = (password) =>
  [
    "CREATE DATABASE test;",
    `CREATE USER test@'127.0.0.1' IDENTIFIED BY '${password}';`,
    "GRANT ALL ON test.* TO test@'127.0.0.1';"
  ].join("\n")

const serveMysql = async (command, common, { cwd, stops }) => {
  const port = await freePort()
  const args = [
    ...common,
    "--bind-address=127.0.0.1",
    `--port=${port}`,
    `--socket=${join(cwd, "socket")}`,
    `--init-file=${join(cwd, "init.sql")}`,
    "--innodb-flush-log-at-trx-commit=0"
  ]
  await serve(command, args, { cwd, ready: "ready for connections", signal: "SIGTERM", stops })
  return port
}

export const startMariadb = (programs, { folder, password, stops }) => {
  const cwd = folderIn(folder, "mariadb", "init.sql", createAccount(password))
  const common = ["--no-defaults", `--datadir=${join(cwd, "data")}`, "--skip-name-resolve"]
  prepare(programs.installMariadb, [...common, "--skip-test-db", "--force"], cwd)
  return serveMysql(programs.mariadb, common, { cwd, stops })
}

/** Gives the port and the file of the public key, with which a client without TLS encrypts its password. */
export const startMysql = async (mysqld, { folder, password, stops }) => {
  const cwd = folderIn(folder, "mysql", "init.sql", createAccount(password))
  const common = ["--no-defaults", `--datadir=${join(cwd, "data")}`, "--secure-file-priv=NULL", "--skip-name-resolve"]
  prepare(mysqld, [...common, "--initialize-insecure"], cwd)
  // The X plugin would listen on every address, whatever --bind-address says.
  const port = await serveMysql(mysqld, [...common, "--mysqlx=OFF", "--skip-log-bin"], { cwd, stops })
  return { port, publicKeyFile: join(cwd, "data/public_key.pem") }
}
