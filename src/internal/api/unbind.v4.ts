// Undoes the binding of the APIs that `addHttpApi` has nested in another, and keeps what was added to them since.
import * as Context from "effect/Context"
import type * as HttpApi from "effect/http-api/HttpApi"
import type * as HttpApiEndpoint from "effect/http-api/HttpApiEndpoint"
import type * as HttpApiGroup from "effect/http-api/HttpApiGroup"
import * as OpenApi from "effect/http-api/OpenApi"
import * as Record from "effect/Record"
import { ownTransformOf, copyWith } from "./binding.js"
import { type EndpointBinding, endpointBindingKey } from "./nested.js"

interface Source {
  readonly declaration: HttpApiEndpoint.Top
  readonly boundMiddlewares: ReadonlySet<unknown>
}

export const EndpointBindingKey = /* @__PURE__ */ endpointBindingKey<Source>()

const endpointBindingOf = ({ annotations }: HttpApiEndpoint.Top) =>
  Context.getOrUndefined(annotations, EndpointBindingKey)

export const bindingsIn = (api: HttpApi.Top): ReadonlyArray<EndpointBinding> =>
  Object.values(api.groups)
    .flatMap((group) => Object.values(group.endpoints))
    .flatMap((endpoint) => endpointBindingOf(endpoint) ?? [])

const unbindEndpoint = (bound: HttpApiEndpoint.Top): HttpApiEndpoint.Top => {
  const source = endpointBindingOf(bound)?.source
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
