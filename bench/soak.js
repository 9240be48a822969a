// Sends mixed requests to a loopback server on each version of Effect, and checks every answer, the log and the heap.
import { connect } from "node:net"
import { setTimeout as sleep } from "node:timers/promises"
import { requestText, spread, startServer } from "./load.js"

const total = Number(process.argv[2] ?? 2_000_000)
const phases = 10

const get = (path) => requestText("GET", path)
const post = (body, type) => requestText("POST", "/user", body, type)
const rpc = (tag) =>
  requestText("POST", "/rpc", JSON.stringify({ _tag: "Request", id: "1", tag, payload: null, headers: [] }))

const succeeds = (text) => ({ text, status: 200, isRight: (body) => body === '"ok"' })

const fails = (text, status) => ({
  text,
  status,
  isFault: status >= 500,
  isRight: (body) => {
    const { error } = JSON.parse(body)
    return error.status === status && typeof error.code === "string"
  }
})

/** A failure inside a response that has the status 200. */
const failsInside = (text, tag) => ({
  text,
  status: 200,
  isFault: tag === "Unknown",
  isRight: (body) => body.includes('"_tag":"Fail"') && body.includes(`"_tag":"${tag}"`)
})

/** The client leaves before the answer. */
const abandoned = (text) => ({ text, leaves: true })

const mixFor = (effect) => [
  succeeds(get("/success")),
  succeeds(post('{"name":"Ada","age":36}')),
  fails(post('{"name":["private"]}'), 400),
  fails(post('{"name":private'), 400),
  fails(post("private", "text/plain"), 415),
  fails(post(JSON.stringify("private".repeat(200))), 413),
  fails(get("/user"), 405),
  fails(get("/nowhere"), 404),
  fails(get("/declared"), 404),
  fails(get("/adopted"), 404),
  fails(get("/undeclared"), 401),
  fails(get("/parallel"), 423),
  fails(get("/meta"), 409),
  fails(get("/defect"), 500),
  fails(get("/finalizer"), 500),
  fails(get("/response"), 500),
  fails(get("/upstream"), 502),
  fails(get("/timeout"), 504),
  failsInside(rpc("crash"), "Unknown"),
  failsInside(rpc("refuse"), "Locked"),
  ...(effect === 4 ? [failsInside(get("/events"), "Unknown")] : []),
  { text: get("/bytes"), status: 200, isFault: true, isCut: true, isRight: (body) => body === "5\r\nfirst\r\n" },
  abandoned(get("/hang")),
  abandoned(post('{"name":"Ada","age":36}').slice(0, -5))
]

const isWellFormed = ({ status, head, body }, expected) => {
  if (status !== expected.status || !/x-request-id: \S/i.test(head) || (head + body).includes("private")) return false
  try {
    return expected.isRight(body)
  } catch {
    return false
  }
}

/** Sends a request on a connection of its own, and gives all that arrived before that was closed. */
const untilClosed = (port, { text, leaves }) =>
  new Promise((resolve, reject) => {
    let received = ""
    const socket = connect(port, "127.0.0.1", () => (leaves ? socket.end(text) : socket.write(text)))
    socket.on("data", (chunk) => (received += chunk)).on("error", reject)
    socket.on("close", () => {
      const end = received.indexOf("\r\n\r\n") + 4
      resolve({ status: Number(received.slice(9, 12)), head: received.slice(0, end), body: received.slice(end) })
    })
  })

const soak = async (effect) => {
  const { port, connections, ask, stop } = await startServer("soaked", { effect })
  const mix = mixFor(effect)
  const counts = { sent: 0, abandoned: 0, malformed: 0, faults: 0 }
  const heaps = []
  const began = Date.now()
  for (let phase = 0; phase < phases; phase++) {
    await spread(connections, total / phases, async (connection) => {
      const request = mix[counts.sent++ % mix.length]
      const response = await (request.leaves || request.isCut
        ? untilClosed(port, request)
        : connection.send(request.text))
      if (request.leaves) return counts.abandoned++
      if (!isWellFormed(response, request) && counts.malformed++ < 5) console.log("Malformed:", request.text, response)
      if (request.isFault) counts.faults++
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
  return counts.malformed === 0 && errorLines === counts.faults && heaps.at(-1) < heaps[2] * 1.05
}

// Side by side, since the soak test times nothing.
if ((await Promise.all([3, 4].map(soak))).includes(false)) process.exitCode = 1
