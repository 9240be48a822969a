// The server's side of `startServer`.
import { cpuMicros } from "../measure.js"

export const settings = JSON.parse(process.argv[2])

/** Tells the parent the port once the server listens, and ends with the parent. */
export const offer = (server, readings = {}) => {
  server.keepAliveTimeout = server.headersTimeout = server.requestTimeout = 0
  server.once("listening", () => process.send(server.address().port))
  process.on("message", (name) => process.send({ cpu: cpuMicros, ...readings }[name]()))
  process.on("disconnect", () => process.exit())
  return server
}

export const loopback = { host: "127.0.0.1", port: 0 }
