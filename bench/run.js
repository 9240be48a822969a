// `npm run bench` runs everything. An argument picks by name: `npm run bench -- 'create|errors4'`.
import { cpus } from "node:os"
import * as checking from "./checkApi.js"
import { canPin } from "./cores.js"
import * as footprint from "./footprint.js"
import * as http from "./http.js"
import { instructions } from "./instructions.js"
import { coldStart } from "./start.js"
import * as values from "./values.js"

const onEachEffect = [3, 4].flatMap((effect) =>
  Object.entries({ ...http, coldStart, instructions }).map(([name, run]) => [name + effect, () => run(effect)])
)

console.log(
  `Node ${process.version} on ${cpus().length} x ${cpus()[0].model}. Medians, with quartiles; CPU time unless it says otherwise.`
)
if (!canPin) console.log("The servers cannot be held to a core here, so the figures over HTTP will vary more.")
for (const [name, run] of [
  ...Object.entries(values),
  ...onEachEffect,
  ...Object.entries({ ...footprint, ...checking })
]) {
  if (name.match(process.argv[2] ?? "")) await run()
}
