// Servers in processes of their own, and a client light enough to leave them the other core.
import { fork } from "node:child_process"
import { once } from "node:events"
import { cpSync, rmSync } from "node:fs"
import { connect } from "node:net"
import { join } from "node:path"
import { fileURLToPath } from "node:url"

const root = fileURLToPath(new URL("..", import.meta.url))

let copyBesideEffect4

/**
 * The folder from which a program runs on one version of Effect. Node resolves `effect` from where a file lies, so for
 * Effect 4 that is a copy inside its workspace. A loader hook would do too, but it slows every import.
 */
export const folderFor = (effect) => {
  if (effect !== 4) return root
  if (copyBesideEffect4 === undefined) {
    copyBesideEffect4 = join(root, "effect4/dist")
    rmSync(copyBesideEffect4, { recursive: true, force: true })
    for (const name of ["package.json", "dist", "bench"])
      cpSync(join(root, name), join(copyBesideEffect4, name), { recursive: true })
  }
  return copyBesideEffect4
}

/**
 * Starts `servers/<file>.js`. `ask` gives one of the readings that the server offers. `command` is the program that
 * runs it, with its arguments.
 */
export const startServer = async (file, settings, { command = [process.execPath], clients = 32 } = {}) => {
  const [execPath, ...flags] = command
  const path = join(folderFor(settings.effect), "bench/servers", `${file}.js`)
  const execArgv = [...flags, ...process.execArgv, "--expose-gc"]
  const child = fork(path, [JSON.stringify(settings)], { execPath, execArgv })
  const failed = () => {
    throw new Error(`The server ${file} ${JSON.stringify(settings)} has stopped`)
  }
  child.once("exit", failed)
  const [port] = await once(child, "message")
  const ask = async (reading) => (child.send(reading), (await once(child, "message"))[0])
  const connections = await Promise.all(Array.from({ length: clients }, () => open(port)))
  const stop = () => (child.off("exit", failed).disconnect(), once(child, "exit"))
  return { pid: child.pid, port, connections, ask, stop }
}

export const requestText = (method, path, body = "", type = "application/json") =>
  `${method} ${path} HTTP/1.1\r\nhost: localhost\r\n${body && `content-type: ${type}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`}\r\n${body}`

/** A kept-alive connection with one request at a time. A chunked body keeps its framing. */
const open = async (port) => {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1")
  await once(socket, "connect")
  let received = ""
  let pending
  socket.on("data", (chunk) => {
    received += chunk
    const end = received.indexOf("\r\n\r\n") + 4
    const length = /content-length: (\d+)/i.exec(received)?.[1]
    if (end < 4 || (length ? received.length < end + Number(length) : !received.endsWith("0\r\n\r\n"))) return
    pending.resolve({ status: Number(received.slice(9, 12)), head: received.slice(0, end), body: received.slice(end) })
    received = ""
  })
  socket.on("close", () => pending?.reject(new Error("The connection was closed before its answer")))
  const send = (request) =>
    new Promise((resolve, reject) => {
      pending = { resolve, reject }
      socket.write(request)
    })
  return { send }
}

/** Runs `job` this many times, spread over the connections. */
export const spread = (connections, times, job) => {
  let started = 0
  const work = async (connection) => {
    while (started < times) await job(connection, started++)
  }
  return Promise.all(connections.map(work))
}
