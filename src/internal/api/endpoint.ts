import type { AST, ParseOptions } from "effect/SchemaAST"
import { type AnyClass, type ApiError, specOf } from "../error/model.js"
import * as Errors from "../error/ready.js"
import { type Operation, refuseLookAlikes } from "../openapi/operation.js"
import type { RequestPart } from "../request/part.js"
import { once } from "../wire/cached.js"
import type { Format } from "../wire/format.js"
import type { Spec } from "../wire/spec.js"
import type { Adopted, Foreign } from "./adoption/adopted.js"
import { invalidRequestClass } from "./invalidRequest.js"
import type { ApiOptions } from "./options.js"

/** A part of a request, as a client encodes it. */
export interface Input {
  readonly domain: RequestPart["domain"]
  /** Its name in the argument of the client's method. */
  readonly key: string
  readonly schema: { readonly ast: AST }
  readonly parseOptions?: ParseOptions | undefined
}

/** What is read from an endpoint's declaration, in the same form on both versions of Effect. */
export interface EndpointDescription extends Omit<Operation, "specs"> {
  /** Where the client has its method. */
  readonly clientPath: readonly [name: string] | readonly [group: string, name: string]
  /** Our classes that it, its group, its API or their middleware declare. */
  readonly declared: ReadonlyArray<AnyClass>
  readonly adopted: ReadonlyArray<Adopted>
  /** The statuses of the errors that HttpApiBuilder writes: those not ours, less any that are adopted into a format. */
  readonly foreignStatuses: ReadonlyArray<number>
  /** The schemas of the errors that it declares and that are not ours, adopted or not. */
  readonly foreignSchemas: () => ReadonlyArray<Foreign>
  /** The statuses that it declares only as `Void`, for which HttpApiClient on Effect 3 has no error to give. */
  readonly statusesWithoutError: ReadonlyArray<number>
  readonly isSuccess: (status: number) => boolean
  readonly inputs: ReadonlyArray<Input>
  /** The media types that its body may have. */
  readonly bodyTypes: ReadonlyArray<string>
  readonly hasJsonBody: boolean
  /** Its security schemes: `Bearer`, `Basic`, `ApiKey`. */
  readonly schemes: ReadonlyArray<string>
}

export interface Endpoint extends EndpointDescription, Operation {
  /** The declared classes, those that binding adds, and the classes of adopted errors. */
  readonly classes: ReadonlyArray<AnyClass>
  /** The tags of the errors that it declares, but for the classes in `Errors`. */
  readonly ownTags: () => ReadonlyArray<string>
}

/** The errors that a bound API adds to its endpoints. */
export type Implied<Invalid = Errors.InvalidArgument> =
  | Invalid
  | Errors.InvalidJson
  | Errors.PayloadTooLarge
  | Errors.UnsupportedMediaType
  | Errors.Unknown

export const toEndpoint = (description: EndpointDescription, format: Format, options: ApiOptions): Endpoint => {
  const invalidRequest = invalidRequestClass(options.invalidRequest)
  const hasBody = description.bodyTypes.length > 0
  const implied = [
    description.inputs.length > 0 && invalidRequest,
    description.hasJsonBody && Errors.InvalidJson,
    hasBody && Errors.PayloadTooLarge,
    hasBody && Errors.UnsupportedMediaType,
    Errors.Unknown
  ].filter((Class) => Class !== false)
  // A subclass has the Spec of its parent, so the two count once.
  const classes = new Map<Spec, AnyClass>()
  for (const Class of [...description.declared, ...implied])
    if (!classes.has(specOf(Class))) classes.set(specOf(Class), Class)
  // Adoption must not stop a service from starting, so only our own classes are refused.
  refuseLookAlikes({ ...description, specs: [...classes.keys()] }, format)
  for (const { Class } of description.adopted) classes.set(specOf(Class), Class)
  const ownTags = once(() => [
    ...description.declared.filter((Class) => !specOf(Class).ready).map(({ _tag }) => _tag),
    // Effect 3's errors without content have their tag only as their identifier.
    ...description
      .foreignSchemas()
      .flatMap(({ tag, identifier, form }) => tag ?? (form === "empty" ? identifier : undefined) ?? [])
  ])
  return { ...description, specs: [...classes.keys()], classes: [...classes.values()], ownTags }
}

/** Whether one of these endpoints declares an error. An `Unknown` that only binding has added counts as a crash. */
export const isAmong = (endpoints: ReadonlyArray<Endpoint>): ((error: ApiError) => boolean) => {
  const classes = endpoints.flatMap(({ classes, declared, adopted }) =>
    classes.filter(
      (Class) => declared.includes(Class) || (Class !== Errors.Unknown && !adopted.some((each) => each.Class === Class))
    )
  )
  const tags = new Set(classes.map(({ _tag }) => _tag))
  return (error) => tags.has(error._tag)
}
