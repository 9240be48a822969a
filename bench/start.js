// The CPU time from the start of a process to its first answer.
import { requestText, startServer } from "./load.js"
import { median, sample, summarise } from "./measure.js"
import { send, user } from "./requests.js"

const firstRequest = { text: requestText("POST", "/e0", JSON.stringify(user)), status: 200 }

const startOf = (settings) => async () => {
  const server = await startServer("started", settings, { clients: 1 })
  await send(server, firstRequest, 1)
  const times = await server.ask("times")
  await server.stop()
  return times
}

export const coldStart = async (effect) => {
  for (const endpoints of [10, 200]) {
    const contenders = { stock: startOf({ effect, endpoints, stock: true }), ours: startOf({ effect, endpoints }) }
    const { stock, ours } = await sample(contenders, { rounds: 11, warmUp: 1 })
    // Loading Node and Effect is the same work in each process, so it shows how fast the machine was just then.
    const usual = median([...stock, ...ours].map(({ withEffect }) => withEffect))
    const inMillis = (runs, span) => runs.map((times) => ((span(times) / times.withEffect) * usual) / 1000)
    const samples = {
      stock: inMillis(stock, ({ now }) => now),
      ours: inMillis(ours, ({ now }) => now),
      "of which importing the package": inMillis(ours, ({ withEffect, withLibrary }) => withLibrary - withEffect)
    }
    const ratio = summarise(`Effect ${effect}: from start to first answer, ${endpoints} endpoints`, [samples], "ms")
    ratio("ours", "stock", endpoints === 10 ? "1.10 or less" : "1.25 or less")
  }
}
