// Left to the scheduler, two processes of one server can differ by a third. Held to a core, they agree within a few percent.
import { spawnSync } from "node:child_process"

const taskset = (...args) => spawnSync("taskset", args.map(String), { encoding: "utf8" })

const allowed = /list: (\S+)/.exec(taskset("-pc", process.pid).stdout ?? "")?.[1]

const [first, last] = [allowed?.match(/^\d+/)[0], allowed?.match(/\d+$/)[0]]

/** It takes Linux's `taskset`, and two cores. */
export const canPin = first !== last

/** Runs `measure` with this process on one core and the servers on another. */
export const onSeparateCores = async (servers, measure) => {
  if (!canPin) return measure()
  taskset("-apc", first, process.pid)
  for (const { pid } of servers) taskset("-apc", last, pid)
  try {
    return await measure()
  } finally {
    taskset("-apc", allowed, process.pid)
  }
}
