// Servers in processes of their own, and a client light enough to leave them the other core.
import { fork } from "node:child_process"
import { once } from "node:events"
import { connect } from "node:net"

const onEffect4 = ["--import", new URL("../effect4/resolve.js", import.meta.url).href]

/** Starts `servers/<file>.js`. `ask` gives one of the readings that the server offers. */
export const startServer = async (file, settings) => {
  const execArgv = [...process.execArgv, "--expose-gc", ...(settings.effect === 4 ? onEffect4 : [])]
  const child = fork(new URL(`servers/${file}.js`, import.meta.url), [JSON.stringify(settings)], { execArgv })
  const failed = () => {
    throw new Error(`The server ${file} ${JSON.stringify(settings)} has stopped`)
  }
  child.once("exit", failed)
  const [port] = await once(child, "message")
  const ask = async (reading) => (child.send(reading), (await once(child, "message"))[0])
  const connections = await Promise.all(Array.from({ length: 32 }, () => open(port)))
  return { pid: child.pid, port, connections, ask, stop: () => child.off("exit", failed).disconnect() }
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
