// Node's module hooks, which make one change of the table in the source of Effect as it loads.
import { changes } from "./changes.js"

let change

export const initialize = (index) => {
  change = changes[index]
}

export const load = async (url, context, next) => {
  const loaded = await next(url, context)
  const { module, from, to } = change
  const isOneFile = typeof module === "string"
  if (loaded.source == null || !(isOneFile ? url.endsWith(`/${module}`) : module.test(url))) return loaded
  const source = String(loaded.source).replace(from, to)
  if (isOneFile && source === String(loaded.source)) throw new Error(`${module} no longer has ${from}`)
  return { ...loaded, source }
}
