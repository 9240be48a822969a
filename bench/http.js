// The server's CPU time for each request, over loopback.
import { onSeparateCores } from "./cores.js"
import { requestText, startServer } from "./load.js"
import { compare, sample, summarise } from "./measure.js"
import { badUser, requests, send, user } from "./requests.js"

const contender =
  (server, request, times = 400) =>
  async () => {
    // The other contenders have had the caches since its last round.
    await send(server, request, Math.floor(times / 6))
    const began = await server.ask("cpu")
    await send(server, request, times)
    return ((await server.ask("cpu")) - began) / times
  }

const withServers = async (specs, use) => {
  const servers = await Promise.all(
    Object.entries(specs).map(async ([name, settings]) => [
      name,
      await startServer(settings.effect ? "measured" : "peers", { name, ...settings })
    ])
  )
  const result = await use(Object.fromEntries(servers))
  for (const [, server] of servers) server.stop()
  return result
}

const allOn = (servers, request, times) =>
  Object.fromEntries(Object.entries(servers).map(([name, server]) => [name, contender(server, request, times)]))

const trials = Number(process.env.TRIALS ?? 7)

const trial = async (servers, request) => {
  const { weight = 1 } = request
  await Promise.all(Object.values(servers).map((server) => send(server, request, 12_000 / weight)))
  const contenders = allOn(servers, request, 400 / weight)
  return onSeparateCores(Object.values(servers), () => sample(contenders, { rounds: 21, warmUp: 1 }))
}

/** Two processes of one program differ by as much as these targets allow, so each trial starts fresh ones. */
const inFreshProcesses = async (specs, measure, times = trials) => {
  const all = []
  while (all.length < times) all.push(await withServers(specs, measure))
  return all
}

const compareFresh = async (title, specs, request) =>
  summarise(title, await inFreshProcesses(specs, (servers) => trial(servers, request)))

const variants = (effect) => ({ stock: { effect, stock: true }, ours: { effect } })

export const errors = async (effect) => {
  const floor = { effect, stock: true, floor: "header", failsByResponse: true }
  const specs = { ...variants(effect), "no error, only its response": floor, "node:http": {}, Fastify: {}, Express: {} }
  const ratio = await compareFresh(`Effect ${effect}: a declared 400 with two details`, specs, requests.error)
  ratio("stock", "ours", effect === 3 ? "1.5 or more" : "")
  ratio("ours", "Fastify", effect === 4 ? "1.0 or less" : "")
  ratio("no error, only its response", "Fastify")
  ratio("Express", "ours")
}

const success = (title, request) => async (effect) => {
  const specs = {
    ...variants(effect),
    "stock again": { effect, stock: true },
    // What any library that does this work must pay: a middleware that sees the Exit, and the one header.
    "a middleware that sets an id": { effect, stock: true, floor: "header" }
  }
  const ratio = await compareFresh(`Effect ${effect}: ${title}`, specs, request)
  ratio("ours", "stock", "1.10 or less")
  ratio("a middleware that sets an id", "stock")
  ratio("stock again", "stock")
}

export const successfulGet = success("a successful GET", requests.success)

export const successfulPost = success("a successful POST", requests.valid)

export const successfulLists = async (effect) => {
  for (const [shape, request] of Object.entries({ flat: requests.flatList, nested: requests.nestedList })) {
    const ratio = await compareFresh(
      `Effect ${effect}: a successful POST of 40 kB, ${shape}`,
      variants(effect),
      request
    )
    ratio("ours", "stock")
  }
}

export const validation = async (effect) => {
  // Only on Effect 4 does stock send no body.
  const floor = effect === 4 && { "stock with a fixed body": { effect, stock: true, floor: "body" } }
  const ratio = await compareFresh(
    `Effect ${effect}: three bad fields`,
    { ...variants(effect), ...floor },
    requests.invalid
  )
  if (floor) ratio("stock with a fixed body", "stock")
  ratio("ours", "stock", effect === 4 ? "1.5 or less" : "")
}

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

export const largeBodies = async (effect) => {
  for (const megabytes of [0.04, 1, 10]) {
    const listOf = (item) => Array(Math.round((megabytes * 1e6) / (JSON.stringify(item).length + 1))).fill(item)
    const measure = ({ ours }) => {
      const post = (list, status) =>
        contender(ours, { text: requestText("POST", "/users", JSON.stringify(list)), status }, Math.ceil(2 / megabytes))
      const contenders = {
        valid: post(listOf(user), 200),
        "every item bad": post(listOf({ ...badUser, name: 7, email: [user.email] }), 400),
        "the last item bad": post([...listOf(user), badUser], 400)
      }
      return sample(contenders, megabytes < 1 ? { rounds: 15, warmUp: 10 } : { rounds: 5, warmUp: 2 })
    }
    const all = await inFreshProcesses({ ours: { effect } }, measure, megabytes < 1 ? trials : 1)
    const ratio = summarise(`Effect ${effect}: a body of ${megabytes} MB`, all)
    for (const name of ["every item bad", "the last item bad"]) ratio(name, "valid", "3 or less")
  }
}
