// Undoes the binding of the APIs that `addHttpApi` has nested in another, and keeps what was added to them since.
import type * as HttpApi from "@effect/platform/HttpApi"
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import type { HttpApiGroup } from "@effect/platform/HttpApiGroup"
import type { TagClassAny } from "@effect/platform/HttpApiMiddleware"
import * as OpenApi from "@effect/platform/OpenApi"
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import * as Record from "effect/Record"
import { ownTransformOf, copyWith } from "./binding.js"
import { type EndpointBinding, endpointBindingKey } from "./nested.js"

type Api = HttpApi.HttpApi.AnyWithProps
type Group = HttpApiGroup.AnyWithProps
type Declaration = HttpApiEndpoint.AnyWithProps

interface Source {
  readonly api: Api
  readonly group: Group
  readonly declaration: Declaration
  readonly boundMiddlewares: ReadonlySet<unknown>
  readonly serviceKey: string
}

export const EndpointBindingKey = /* @__PURE__ */ endpointBindingKey<Source>()

const endpointBindingOf = ({ annotations }: Declaration) =>
  Option.getOrUndefined(Context.getOption(annotations, EndpointBindingKey))

const bindingsOfGroup = (group: Group) =>
  Object.values(group.endpoints).flatMap((endpoint) => endpointBindingOf(endpoint) ?? [])

export const bindingsIn = (api: Api): ReadonlyArray<EndpointBinding<Source>> =>
  Object.values(api.groups).flatMap(bindingsOfGroup)

const unbindEndpoint = (bound: Declaration): Declaration => {
  const source = endpointBindingOf(bound)?.source
  if (source === undefined) return bound
  const added = [...bound.middlewares].filter((tag) => !source.boundMiddlewares.has(tag))
  const moved = copyWith(source.declaration, { path: bound.path, annotations: bound.annotations })
  return added.reduce((endpoint, tag) => endpoint.middleware(tag as never), moved)
}

const unbindGroup = (bound: Group): Group => {
  const source = bindingsOfGroup(bound)[0]?.source
  const own = ownTransformOf(Option.getOrUndefined(Context.getOption(bound.annotations, OpenApi.Transform)))
  const isUsers = ({ key }: TagClassAny) => key !== source?.serviceKey
  return copyWith(source ? bound.addError(source.group.errorSchema as never) : bound.annotateContext(Context.empty()), {
    endpoints: Record.map(bound.endpoints, unbindEndpoint),
    middlewares: new Set([...[...bound.middlewares].filter(isUsers), ...(source?.group.middlewares ?? [])]),
    annotations: own
      ? Context.add(bound.annotations, OpenApi.Transform, own)
      : Context.omit(OpenApi.Transform)(bound.annotations)
  })
}

/**
 * As `addHttpApi` does, it declares the errors of a nested API for the whole API. `annotateContext` makes the copies, since
 * `class Api extends HttpApi.make(…) {}` has its members only by inheritance.
 */
export const unbind = (api: Api): Api =>
  copyWith(
    [...new Set(bindingsIn(api).map(({ source }) => source.api))].reduce(
      (joined, binding) => joined.addError(binding.errorSchema as never),
      api.annotateContext(Context.empty())
    ),
    { groups: Record.map(api.groups, unbindGroup) }
  )
