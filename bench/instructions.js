// The instructions that a server runs in user space for each request, as Valgrind's callgrind counts them. Unlike CPU
// time, a count does not depend on what else the machine is doing. https://valgrind.org/docs/manual/cl-manual.html
import { execFile, spawnSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { promisify } from "node:util"
import { startServer } from "./load.js"
import { requests, send } from "./requests.js"

const counted = {
  "a successful GET": requests.success,
  "a successful POST": requests.valid,
  "a declared 400": requests.error,
  "three bad fields": requests.invalid
}

const [warmUp, perCount, counts] = [1500, 100, 3]

/** One thread, fixed seeds and fixed heap sizes, so that V8 compiles and collects at the same points in each run. */
const repeatable = [
  "--predictable",
  "--single-threaded",
  "--hash-seed=1",
  "--random-seed=1",
  "--no-flush-bytecode",
  "--initial-old-space-size=1024",
  "--min-semi-space-size=16",
  "--max-semi-space-size=16"
]

/** Gives the instructions for each of the counted requests. */
const countIn = async (settings) => {
  const folder = mkdtempSync(join(tmpdir(), "callgrind-"))
  const [dumps, pipe] = [join(folder, "dump"), `--vgdb-prefix=${join(folder, "pipe")}`]
  const callgrind = ["valgrind", "-q", "--tool=callgrind", "--instr-atstart=no", `--callgrind-out-file=${dumps}`, pipe]
  const command = [...callgrind, process.execPath, ...repeatable]
  const server = await startServer("measured", settings, { command, clients: 1 })
  const tell = (...words) => promisify(execFile)("vgdb", [pipe, `--pid=${server.pid}`, ...words])
  let dumped = 0
  const count = async (request) => {
    await server.ask("collect")
    await tell("zero")
    await send(server, request, perCount)
    await tell("dump")
    return Number(/^summary: (\d+)/m.exec(readFileSync(`${dumps}.${++dumped}`, "utf8"))[1]) / perCount
  }
  try {
    // In turns, so that the compiled code has met every kind of request.
    for (let sent = 0; sent < warmUp; sent += 50)
      for (const request of Object.values(counted)) await send(server, request, 50)
    await server.ask("stopCompiling")
    await tell("instrumentation", "on")
    const results = []
    for (const request of Object.values(counted)) {
      // A timer of Node's can add to a count, and nothing can take from one.
      let least = Infinity
      for (let done = 0; done < counts; done++) least = Math.min(least, await count(request))
      results.push(least)
    }
    return results
  } finally {
    await server.stop()
    rmSync(folder, { recursive: true, force: true })
  }
}

export const instructions = async (effect) => {
  console.log(`\nEffect ${effect}: instructions for each request`)
  if (spawnSync("valgrind", ["--version"]).error) return console.log("  Skipped, since valgrind is not installed.")
  const [stock, ours] = await Promise.all([countIn({ effect, stock: true }), countIn({ effect })])
  for (const [index, name] of Object.keys(counted).entries()) {
    const figures = `stock ${stock[index].toFixed(0)}, ours ${ours[index].toFixed(0)}`
    console.log(`  ${name.padEnd(20)} ${figures}, ours / stock ${(ours[index] / stock[index]).toFixed(3)}`)
  }
}
