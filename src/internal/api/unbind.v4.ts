// Undoes the binding of the parts that `addHttpApi` has put into an API, and keeps what was added to them since.
import * as Context from "effect/Context"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as OpenApi from "effect/http-api/OpenApi"
import * as Record from "effect/Record"
import { ownTransformOf, copyWith } from "./binding.js"
import { type Part, partKey } from "./nested.js"

interface Source {
  readonly declaration: HttpApiEndpoint.Top
  readonly boundMiddlewares: ReadonlySet<unknown>
}

export const PartKey = /* @__PURE__ */ partKey<Source>()

const partOf = ({ annotations }: HttpApiEndpoint.Top) => Context.getOrUndefined(annotations, PartKey)

export const partsIn = (api: HttpApi.Top): ReadonlyArray<Part> =>
  Object.values(api.groups)
    .flatMap((group) => Object.values(group.endpoints))
    .flatMap((endpoint) => partOf(endpoint) ?? [])

const unbindEndpoint = (bound: HttpApiEndpoint.Top): HttpApiEndpoint.Top => {
  const source = partOf(bound)?.source
  if (source === undefined) return bound
  const { error, success, middlewares } = source.declaration
  const added = [...bound.middlewares].filter((key) => !source.boundMiddlewares.has(key))
  return copyWith(bound, { error, success, middlewares: new Set([...middlewares, ...added]) })
}

const unbindGroup = (group: HttpApiGroup.Top): HttpApiGroup.Top => {
  const own = ownTransformOf(Context.getOrUndefined(group.annotations, OpenApi.Transform))
  return copyWith(group.annotateMerge(Context.empty()), {
    endpoints: Record.map(group.endpoints, unbindEndpoint),
    annotations: own
      ? Context.add(group.annotations, OpenApi.Transform, own)
      : Context.omit(OpenApi.Transform)(group.annotations)
  })
}

export const unbind = (api: HttpApi.Top): HttpApi.Top =>
  copyWith(api.annotateMerge(Context.empty()), { groups: Record.map(api.groups, unbindGroup) })
