// The server's CPU time for each request, over loopback.
import assert from "node:assert/strict"
import { assertAnswer } from "./answer.js"
import { requestText, spread, startServer } from "./load.js"
import { compare } from "./measure.js"

const user = { name: "Ada", email: "ada@example.com", age: 36 }
const badUser = { name: "", email: 7, age: 1.5 }

const requests = {
  error: { text: requestText("GET", "/error"), status: 400, hasDetails: true },
  success: { text: requestText("GET", "/success"), status: 200, hasDetails: true },
  valid: { text: requestText("POST", "/user", JSON.stringify(user)), status: 200 },
  invalid: { text: requestText("POST", "/user", JSON.stringify(badUser)), status: 400 }
}

const contender =
  ({ connections, ask }, { text, status, hasDetails }, times = 600) =>
  async () => {
    const began = await ask("cpu")
    await spread(connections, times, async (connection, index) => {
      const response = await connection.send(text)
      if (hasDetails && index === 0) assertAnswer(text, response, status)
      else assert.equal(response.status, status)
    })
    return ((await ask("cpu")) - began) / times
  }

const withServers = async (specs, use) => {
  const servers = await Promise.all(
    Object.entries(specs).map(async ([name, settings]) => [
      name,
      await startServer(settings.effect ? "measured" : "peers", { name, ...settings })
    ])
  )
  await use(Object.fromEntries(servers))
  for (const [, server] of servers) server.stop()
}

const allOn = (servers, request) =>
  Object.fromEntries(Object.entries(servers).map(([name, server]) => [name, contender(server, request)]))

const variants = (effect) => ({
  stock: { effect, stock: true },
  ours: { effect },
  "ours, ids off": { effect, options: { requestId: false } }
})

const manyRounds = { rounds: 31, warmUp: 12 }

export const errors = (effect) =>
  withServers({ ...variants(effect), "node:http": {}, Fastify: {}, Express: {} }, async (servers) => {
    const contenders = {
      ...allOn(servers, requests.error),
      "ours, a success of that size": contender(servers.ours, requests.success)
    }
    const ratio = await compare(`Effect ${effect}: a declared 400 with two details`, contenders, manyRounds)
    ratio("stock", "ours", effect === 3 ? "1.4 or more" : "")
    ratio("stock", "ours, ids off", effect === 4 ? "1.3 or more" : "")
    ratio("Express", "ours", "over 1")
    ratio("ours", "Fastify")
    ratio("ours", "ours, a success of that size", "1 or less")
  })

// Two processes of one program differ by as much as these targets allow, so each contender is the mean of several.
export const successes = (effect) => {
  const copiesOf = (name) => [1, 2, 3, 4].map((copy) => `${name} ${copy}`)
  const specs = Object.entries(variants(effect)).flatMap(([name, settings]) =>
    copiesOf(name).map((copy) => [copy, settings])
  )
  return withServers(Object.fromEntries(specs), async (servers) => {
    const meanOf = (name, request) => async () => {
      let sum = 0
      for (const copy of copiesOf(name)) sum += await contender(servers[copy], request, 300)()
      return sum / copiesOf(name).length
    }
    for (const [title, request] of [
      ["a successful GET", requests.success],
      ["a successful POST", requests.valid]
    ]) {
      const contenders = Object.fromEntries(Object.keys(variants(effect)).map((name) => [name, meanOf(name, request)]))
      const ratio = await compare(`Effect ${effect}: ${title}`, contenders, { rounds: 31, warmUp: 25 })
      ratio("ours, ids off", "stock", "1.05 or less")
      ratio("ours", "stock", "1.10 or less")
    }
  })
}

export const validation = (effect) =>
  withServers(variants(effect), async (servers) => {
    const ratio = await compare(`Effect ${effect}: three bad fields`, allOn(servers, requests.invalid), manyRounds)
    ratio("ours", "stock", "1 or less")
  })

export const declared = (effect) =>
  withServers(
    Object.fromEntries(
      [1, 50, 500].flatMap((declared) => [
        [`stock, ${declared}`, { effect, declared, stock: true }],
        [`ours, ${declared}`, { effect, declared }]
      ])
    ),
    async (servers) => {
      const ratio = await compare(
        `Effect ${effect}: that 400, by the number of declared errors`,
        allOn(servers, requests.error),
        { rounds: 11, warmUp: 10 }
      )
      ratio("ours, 500", "ours, 1", "about 1")
    }
  )

export const largeBodies = (effect) =>
  withServers({ ours: { effect } }, async ({ ours }) => {
    for (const megabytes of [0.04, 1, 10]) {
      const listOf = (item) => Array(Math.round((megabytes * 1e6) / (JSON.stringify(item).length + 1))).fill(item)
      const post = (list, status) =>
        contender(ours, { text: requestText("POST", "/users", JSON.stringify(list)), status }, Math.ceil(2 / megabytes))
      const contenders = {
        valid: post(listOf(user), 200),
        "every item bad": post(listOf({ ...badUser, name: 7, email: [user.email] }), 400),
        "the last item bad": post([...listOf(user), badUser], 400)
      }
      const ratio = await compare(`Effect ${effect}: a body of ${megabytes} MB`, contenders, { rounds: 5, warmUp: 2 })
      for (const name of Object.keys(contenders).slice(1)) ratio(name, "valid", megabytes >= 1 ? "3 or less" : "")
    }
  })
