// Undoes the binding of the parts that `addHttpApi` has put into an API, and keeps what was added to them since.
import type * as HttpApi from "@effect/platform/HttpApi"
import type { HttpApiEndpoint } from "@effect/platform/HttpApiEndpoint"
import type { HttpApiGroup } from "@effect/platform/HttpApiGroup"
import type { TagClassAny } from "@effect/platform/HttpApiMiddleware"
import * as OpenApi from "@effect/platform/OpenApi"
import * as Context from "effect/Context"
import * as Option from "effect/Option"
import * as Record from "effect/Record"
import { ownTransformOf, copyWith } from "./binding.js"
import { type Part, partKey } from "./nested.js"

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

export const PartKey = /* @__PURE__ */ partKey<Source>()

const partOf = ({ annotations }: Declaration) => Option.getOrUndefined(Context.getOption(annotations, PartKey))

const partsOf = (group: Group) => Object.values(group.endpoints).flatMap((endpoint) => partOf(endpoint) ?? [])

export const partsIn = (api: Api): ReadonlyArray<Part<Source>> => Object.values(api.groups).flatMap(partsOf)

const unbindEndpoint = (bound: Declaration): Declaration => {
  const source = partOf(bound)?.source
  if (source === undefined) return bound
  const added = [...bound.middlewares].filter((tag) => !source.boundMiddlewares.has(tag))
  const moved = copyWith(source.declaration, { path: bound.path, annotations: bound.annotations })
  return added.reduce((endpoint, tag) => endpoint.middleware(tag as never), moved)
}

const unbindGroup = (bound: Group): Group => {
  const source = partsOf(bound)[0]?.source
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
 * As `addHttpApi` does, it declares the errors of a part for the whole API. The copies are made by builders, since
 * `class Api extends HttpApi.make(…) {}` has its members only by inheritance.
 */
export const unbind = (api: Api): Api =>
  copyWith(
    [...new Set(partsIn(api).map(({ source }) => source.api))].reduce(
      (joined, part) => joined.addError(part.errorSchema as never),
      api.annotateContext(Context.empty())
    ),
    { groups: Record.map(api.groups, unbindGroup) }
  )
