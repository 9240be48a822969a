/** What it takes to make a class its own Schema. `Members` are the schemas of a struct's members. */
export interface ClassCodec<Members> {
  /** The name of its Schema. */
  readonly identifier: string
  readonly status: number
  readonly description: string | undefined
  /** The members that every class of the family encodes. */
  readonly common: Members
  /** The class's own members. */
  readonly fields: Members
  readonly is: (u: unknown) => boolean
  readonly fromMembers: (members: Readonly<Record<string, unknown>>) => object
  readonly toMembers: (instance: never) => Readonly<Record<string, unknown>>
}

/** The codec of a class itself, with what the other members of a `Schema.TaggedError` class need. */
export interface OwnCodec<Members> extends ClassCodec<Members> {
  /** Extends a comparison of the fields to all public members. */
  readonly equivalence: (sameFields: (self: never, that: never) => boolean) => (self: object, that: object) => boolean
}

/** The annotation by which a schema names the class that it was made for. */
export const classAnnotation = "effect-errdetail/class"
