// To bind an API is to copy it so that its client and its OpenAPI document match what the layer sends. api.ts does that
// for each version of Effect. The copy keeps a Binding, from which the layer, the client and the reference are made.
import { knownReleases } from "../compat/release.js"
import type { AnyClass } from "../error/model.js"
import { type FormatList, offersOf } from "../error/wire.js"
import { type Document, describeErrors } from "../openapi/openApi.js"
import { checkLimits } from "../wire/limits.js"
import type { Endpoint } from "./endpoint.js"
import type { ApiOptions } from "./options.js"

export const formatsOf = ({ format, limits }: ApiOptions): FormatList => {
  checkLimits(limits)
  const formats = offersOf(format)
  if ((Array.isArray(format) && format.length === 0) || formats.some((each) => typeof each?.write !== "function")) {
    throw new Error("HttpErrors: format must be a format, such as Format.problem(), or a list of at least one.")
  }
  return formats
}

/** What `HttpErrors.api` leaves on an API for the layer, the client and the reference. */
export interface Binding<Api = unknown> {
  /** The API as the user declared it. */
  readonly source: Api
  /** The same with only the errors that HttpApiBuilder writes. */
  readonly withoutOurs: Api
  readonly formats: FormatList
  readonly options: ApiOptions
  readonly endpoints: ReadonlyArray<Endpoint>
  /** The key of the service that the layer provides. Effect prints it if the layer is missing, so it is advice. */
  readonly serviceKey: string
}

const BindingId = Symbol.for("effect-errdetail/Binding")

const storedBinding = <Api>(api: object): Binding<Api> | undefined => Reflect.get(api, BindingId)

export const bindingOf = <Api>(api: object, caller: string): Binding<Api> => {
  const binding = storedBinding<Api>(api)
  if (binding === undefined)
    throw new Error(`HttpErrors.${caller} needs the API that HttpErrors.api returned, not the one it was given.`)
  return binding
}

/** What an Effect version does to bind an API. */
export type Rewrite<Api> = (
  source: Api,
  settings: Pick<Binding, "formats" | "options" | "serviceKey">
) => Pick<Binding<Api>, "withoutOurs" | "endpoints"> & { readonly bound: Api }

let bindings = 0

/** Binding reads the members of Effect's declarations, and a TypeError about one that is missing would not say so. */
const readingEffect = <A>(read: () => A): A => {
  try {
    return read()
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause
    throw new TypeError(
      `HttpErrors.api cannot read this API (${cause.message}). It needs an HttpApi of Effect ${knownReleases}, the releases that it knows.`,
      { cause }
    )
  }
}

/** Binds an API. Its methods, such as `add` and `prefix`, then work on the source and bind the result again. */
export const bind = <Api extends object>(api: Api, options: ApiOptions, rewrite: Rewrite<Api>): Api => {
  const serviceKey = `HttpErrors.layer(api) for bound API no. ${++bindings}: provide that layer`
  const settings = { formats: formatsOf(options), options, serviceKey }
  const bindSource = (source: Api): Api => {
    const { bound, ...found } = readingEffect(() => rewrite(source, settings))
    const builders = Object.entries(Object.getPrototypeOf(bound)).filter(
      ([name, member]) => typeof member === "function" && name !== "pipe"
    )
    return Object.assign(
      bound,
      { [BindingId]: { ...settings, ...found, source } },
      Object.fromEntries(
        builders.map(([name, build]) => [
          name,
          (...args: ReadonlyArray<object>) =>
            bindSource(
              Reflect.apply(
                build as () => Api,
                source,
                args.map((arg) => (typeof arg === "function" ? sourceOf(arg) : arg))
              )
            )
        ])
      )
    )
  }
  return bindSource(sourceOf(api))
}

export const sourceOf = <Api extends object>(api: Api): Api => storedBinding<Api>(api)?.source ?? api

/** A copy of an HttpApi, a group, an endpoint or a route with some members replaced. None of their methods does that. */
export const copyWith = <A extends object>(declaration: A, members: object): A => {
  const copy = Object.setPrototypeOf(
    typeof declaration === "function" ? function () {} : {},
    Object.getPrototypeOf(declaration)
  )
  return Object.assign(copy, declaration, members)
}

export const changedStatus = (Class: AnyClass, status: number): Error =>
  new Error(
    `HttpErrors.api: ${Class._tag} is declared with the status ${status}, but its kind gives it ${Class.status}. Change its kind instead.`
  )

type Transform = (document: Record<string, unknown>) => Record<string, unknown>

const ownTransforms = new WeakMap<Transform, Transform | undefined>()

/** The transform that the user gave an API, where `addHttpApi` has put that of its binding on the API's groups. */
export const ownTransformOf = (transform: Transform | undefined): Transform | undefined =>
  transform && ownTransforms.has(transform) ? ownTransforms.get(transform) : transform

/** The OpenAPI transform of a bound API. It replaces what binding has declared, and the user's own runs after it. */
export const openApiTransform = (
  endpoints: ReadonlyArray<Endpoint>,
  formats: FormatList,
  removeOurSchemas: (document: Document) => void,
  own: Transform | undefined
): Transform => {
  const transform: Transform = (document) => {
    // On a group, `OpenApi.fromApi` gives a transform the group's tag.
    if (document.paths === undefined)
      throw new Error("HttpErrors.api: an API that is not bound holds a bound one. Bind the outer API too.")
    const bound = document as object as Document
    removeOurSchemas(bound)
    describeErrors(bound, endpoints, formats)
    return own ? own(document) : document
  }
  ownTransforms.set(transform, own)
  return transform
}
