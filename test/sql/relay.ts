import { connect, createServer } from "node:net"
import { onTestFinished } from "vitest"

/** A TCP relay to a loopback port, for the length of a test. It loses connections on demand. */
export const relayTo = async (port) => {
  const sockets = new Set()
  let trap
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1")
    let isMuted = false
    near.on("data", (data) => {
      const sprung = trap !== undefined && data.includes(trap.text) ? trap : undefined
      if (sprung !== undefined) trap = undefined
      if (sprung?.lose === "request") return near.destroy()
      isMuted ||= sprung !== undefined
      far.write(data)
    })
    far.on("data", (data) => (isMuted ? near.destroy() : near.write(data)))
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay().on("error", () => {}))
      socket.on("close", () => [near, far].forEach((each) => sockets.delete(each.destroy())))
    }
  })
  const cut = () => [...sockets].forEach((socket) => socket.destroy())
  const close = () => new Promise((done) => (server.close(done), cut()))
  await new Promise((done) => server.listen(0, "127.0.0.1", done))
  onTestFinished(close)
  return {
    port: server.address().port,
    cut,
    /** Also refuses new connections. */
    close,
    /** The next message that holds this text does not reach the database. */
    loseRequest: (text) => void (trap = { text, lose: "request" }),
    /** The next message that holds this text is carried out, and its answer does not come back. */
    loseAnswer: (text) => void (trap = { text, lose: "answer" })
  }
}
