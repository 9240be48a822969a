// With `adopt`, an error that is not ours travels as a class of ours that is made for it. Its fields are what the
// error's own Schema encodes, so the formats, OpenAPI, the reference and the reader need to know nothing of adoption.
// Under `Format.tagged` HttpApiBuilder writes the response, and the class serves only logs, hooks and the reference.
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { hasProperty } from "effect/Predicate"
import * as Schema from "effect/Schema"
import { makeErrorClass } from "../../error/errorClass.js"
import { type AnyClass, type ApiError, construct, specOf } from "../../error/model.js"
import { fieldCodecs, type Fields } from "../../error/schema.js"
import { withoutStack } from "../../error/stack.js"
import { lookAlike } from "../../openapi/operation.js"
import { noteEncodingFailure } from "../../report/encodingFailures.js"
import { jsonSchemaOf } from "../../openapi/fieldSchema.js"
import { attempt } from "../../wire/attempt.js"
import { cached } from "../../wire/cached.js"
import { isErrorStatus, kindOfStatus } from "../../wire/catalog.js"
import type { Format } from "../../wire/format.js"
import { listedFieldErrors } from "../../wire/general/search.js"
import { asText, isEmpty } from "../../wire/json.js"
import type { AdoptedSpec } from "../../wire/ownBody.js"
import { makeSpec } from "../../wire/spec.js"
import { type Adopted, type Foreign, hasOneTag, nameOf, prefixes } from "./adopted.js"
import { bodyForms, type EncodedResponse } from "./foreignSchema.js"

const renamed = <A>(members: Readonly<Record<string, A>>, prefix: string): Record<string, A> =>
  Object.fromEntries(Object.entries(members).map(([name, value]) => [prefix + name, value]))

const ownNames = (members: Fields, prefix: string): Record<string, string> =>
  Object.fromEntries(Object.keys(members).map((name) => [prefix + name, name]))

/** `showsTag` is for a format that sends no code, where this error would otherwise look like another. */
const makeClass = (schema: Foreign, showsTag: boolean): AnyClass => {
  const { status, description } = schema
  const tag = nameOf(schema)
  const { _tag, ...untagged } = schema.body
  // The code says what the tag did. A `_tag` that can have several values says more, and stays.
  const members = hasOneTag(schema) ? untagged : schema.body
  // An error without fields shows its tag as its message instead, which every format can send.
  const body = showsTag && !isEmpty(members) ? { _tag: Schema.Literal(tag), ...members } : members
  const fields = { ...renamed(body, prefixes.body), ...renamed(schema.headers, prefixes.headers) }
  const options = {
    kind: kindOfStatus(status),
    status,
    description,
    message: showsTag ? tag : undefined,
    wireNames: { ...ownNames(body, prefixes.body), ...ownNames(schema.headers, prefixes.headers) },
    headers: ownNames(schema.headers, prefixes.headers)
  }
  const ownBody = { form: schema.form, tag: hasOneTag(schema) ? tag : undefined, contentType: schema.contentType }
  const spec: AdoptedSpec = { ...makeSpec(tag, options, fieldCodecs(tag, fields)), ownBody }
  return makeErrorClass(spec, fields)
}

const shapeOf = /* @__PURE__ */ cached((Class: AnyClass): string => {
  const { fields, ...type } = specOf(Class)
  return JSON.stringify([
    type,
    fields.map((field) => [field.name, field.required, attempt(() => jsonSchemaOf(field, {}))])
  ])
})

/** Gives the function that adopts an endpoint's errors. A schema gets one class, however many endpoints declare it. */
export const adopter = (format: Format) => {
  const byTag = new Map<string, ReadonlyArray<AnyClass>>()
  const byKey = new WeakMap<object, Map<string, AnyClass | undefined>>()
  const shared = (Class: AnyClass): AnyClass => {
    // A shape takes the JSON Schema of each field, so only classes with one tag are compared.
    const namesakes = byTag.get(Class._tag) ?? []
    const twin = namesakes.find((other) => shapeOf(other) === shapeOf(Class))
    if (twin === undefined) byTag.set(Class._tag, [...namesakes, Class])
    return twin ?? Class
  }
  const classOf = (schema: Foreign, showsTag: boolean): AnyClass | undefined => {
    const variants = byKey.get(schema.key) ?? new Map<string, AnyClass | undefined>()
    const variant = `${schema.status} ${showsTag}`
    // `makeSpec` throws for a header that a format sets itself, such as Content-Type. That error is not adopted.
    if (!variants.has(variant))
      variants.set(
        variant,
        attempt(() => shared(makeClass(schema, showsTag)))
      )
    byKey.set(schema.key, variants)
    return variants.get(variant)
  }

  /** Gives the adopted errors in the order of `schemas`, with `undefined` for each that cannot be adopted. */
  return (
    schemas: ReadonlyArray<Foreign | undefined>,
    ours: ReadonlyArray<AnyClass>
  ): ReadonlyArray<Adopted | undefined> => {
    const classes = schemas.map((schema) =>
      schema && isErrorStatus(schema.status) ? classOf(schema, false) : undefined
    )
    return schemas.map((schema, index) => {
      const plain = classes[index]
      if (schema === undefined || plain === undefined) return undefined
      const hasTwin = [...classes, ...ours].some(
        (other) => other && other.code !== plain.code && lookAlike(specOf(other), specOf(plain), format)
      )
      return { schema, Class: (hasTwin && classOf(schema, true)) || plain }
    })
  }
}

const toError = ({ Class, schema }: Adopted, { body, headers }: EncodedResponse, cause: unknown): ApiError => {
  const members = {
    ...renamed({ _tag: nameOf(schema), ...body }, prefixes.body),
    ...renamed(headers, prefixes.headers)
  }
  const encoded = bodyForms[schema.form].fromMembers(body)
  // Our readers find field errors in an unknown body, but not in an error's fields. So they are also sent as details.
  const details = attempt(() => listedFieldErrors(Object(encoded), schema.status))
  return withoutStack(() => construct(Class, { ...members, message: asText(body.message), details, cause }))
}

/** A value that is not ours, as its adopted class has it. */
export interface AdoptedValue {
  /** The value is its cause. */
  readonly error: ApiError
  /** The value with another text in its field `message`. Fails if it has none, or its Schema refuses that text. */
  readonly withMessage: (message: string) => Effect.Effect<unknown, unknown>
}

const toAdoptedValue = (adopted: Adopted, encoded: EncodedResponse, value: unknown): AdoptedValue => ({
  error: toError(adopted, encoded, value),
  withMessage: (message) =>
    asText(encoded.body.message) === undefined
      ? Effect.fail(value)
      : Effect.suspend(() => adopted.schema.decode({ ...encoded, body: { ...encoded.body, message } }))
})

/** Adopts a value by the first of these schemas that encodes it, if any does. */
export const adoptValue = (
  adopted: ReadonlyArray<Adopted>,
  value: unknown
): Effect.Effect<AdoptedValue | undefined> => {
  const tag = hasProperty(value, "_tag") ? value._tag : undefined
  return adopted
    .filter(({ schema }) => schema.tag === undefined || schema.tag === tag)
    .reduceRight<Effect.Effect<AdoptedValue | undefined>>(
      (next, each) =>
        Effect.matchCauseEffect(
          Effect.suspend(() => each.schema.encode(value)),
          {
            onSuccess: (encoded) => Effect.succeed(toAdoptedValue(each, encoded, value)),
            onFailure: (cause) => {
              if (each.schema.tag !== undefined) noteEncodingFailure(value, Cause.squash(cause))
              return next
            }
          }
        ),
      Effect.succeed(undefined)
    )
}
