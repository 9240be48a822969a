// `node --import ./effect4/resolve.js program.js` runs a program of this checkout on Effect 4. Built files resolve
// `effect` from where they lie, which here is beside Effect 3. A project that has only Effect 4 needs none of this.
import { register } from "node:module"
import { isMainThread } from "node:worker_threads"

if (isMainThread) register(import.meta.url)

export const resolve = (specifier, context, next) =>
  next(specifier, /^(effect(\/|$)|@effect\/)/.test(specifier) ? { ...context, parentURL: import.meta.url } : context)
