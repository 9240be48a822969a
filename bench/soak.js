// Sends mixed requests to a loopback server on each version of Effect, and checks every answer, the log and the heap.
import { connect } from "node:net"
import { setTimeout as sleep } from "node:timers/promises"
import { requestText, spread, startServer } from "./load.js"

const total = Number(process.argv[2] ?? 200_000)
const phases = 10

const get = (path) => requestText("GET", path)
const post = (body, type) => requestText("POST", "/user", body, type)

// A request without a status is sent by a client that leaves before the answer.
const mix = [
  [get("/success"), 200],
  [post('{"name":"Ada","age":36}'), 200],
  [post('{"name":["private"]}'), 400],
  [post('{"name":private'), 400],
  [post("private", "text/plain"), 415],
  [post(JSON.stringify("private".repeat(200))), 413],
  [get("/user"), 405],
  [get("/nowhere"), 404],
  [get("/declared"), 404],
  [get("/undeclared"), 401],
  [get("/parallel"), 423],
  [get("/meta"), 409],
  [get("/defect"), 500],
  [get("/finalizer"), 500],
  [get("/response"), 500],
  [get("/upstream"), 502],
  [get("/timeout"), 504],
  [get("/hang")],
  [post('{"name":"Ada","age":36}').slice(0, -5)]
]

const isWellFormed = ({ status, head, body }, expected) => {
  if (status !== expected || !/x-request-id: \S/i.test(head) || (head + body).includes("private")) return false
  try {
    const json = JSON.parse(body)
    return status === 200 ? json === "ok" : json.error.status === status && typeof json.error.code === "string"
  } catch {
    return false
  }
}

const sendAndLeave = (port, request) =>
  new Promise((resolve, reject) => {
    const socket = connect(port, "127.0.0.1", () => socket.end(request))
    socket.on("close", resolve).on("error", reject).resume()
  })

const soak = async (effect) => {
  const { port, connections, ask, stop } = await startServer("soaked", { effect })
  const counts = { sent: 0, aborted: 0, malformed: 0, answers5xx: 0 }
  const heaps = []
  const began = Date.now()
  for (let phase = 0; phase < phases; phase++) {
    await spread(connections, total / phases, async (connection) => {
      const [request, status] = mix[counts.sent++ % mix.length]
      if (status === undefined) return (counts.aborted++, sendAndLeave(port, request))
      const response = await connection.send(request)
      if (!isWellFormed(response, status) && counts.malformed++ < 5) console.log("Malformed:", request, response)
      counts.answers5xx += response.status >= 500
    })
    await sleep(200)
    heaps.push((await ask("heap")) / 1e6)
  }
  const { errorLines, cancelled } = await ask("seen")
  stop()
  console.log(
    `Effect ${effect}, ${Math.round((Date.now() - began) / 1000)} s:`,
    JSON.stringify({ ...counts, errorLines, cancelled })
  )
  console.log(`  heap in MB after each tenth: ${heaps.map((heap) => heap.toFixed(1)).join(", ")}`)
  // The first tenths are spent compiling.
  return counts.malformed === 0 && errorLines === counts.answers5xx && heaps.at(-1) < heaps[2] * 1.05
}

for (const effect of [3, 4]) if (!(await soak(effect))) process.exitCode = 1
