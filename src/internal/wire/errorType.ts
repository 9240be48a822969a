import { catalog, type Category, codeOf, type Kind, kinds, statusPhrase, wordsOf } from "./catalog.js"

/** What all errors of one class have in common, as a format sees it. */
export interface ErrorType {
  readonly tag: string
  readonly kind: Kind
  readonly status: number
  readonly code: string
  readonly title: string
  readonly category: Category
  readonly retryable: boolean
  /** The message of an error that was given none. */
  readonly defaultMessage: string
  /** True for the classes in `Errors`, which some formats send under a code of their own. */
  readonly ready: boolean
  /** The wire names of the fields that travel in the body. */
  readonly fieldKeys: ReadonlyArray<string>
}

export const titleOf = (kind: Kind): string => catalog[kind].title ?? wordsOf(kind).join(" ").toLowerCase()

const readyTypes = new Map<Kind, ErrorType>()

/** The type of a kind's class in `Errors`. */
export const readyType = (kind: Kind): ErrorType => {
  let type = readyTypes.get(kind)
  if (type === undefined) {
    const { status, category, retryable = false } = catalog[kind]
    const defaultMessage = statusPhrase(status)
    type = {
      tag: kind,
      kind,
      status,
      code: codeOf(kind),
      title: titleOf(kind),
      category,
      retryable,
      defaultMessage,
      ready: true,
      fieldKeys: []
    }
    readyTypes.set(kind, type)
  }
  return type
}

/** The first kind of a status that a format would send under this name. */
export const findKind = (
  status: number,
  name: string | undefined,
  nameOf: (type: ErrorType) => string | undefined = (type) => type.code
): Kind | undefined =>
  name === undefined
    ? undefined
    : kinds.find((kind) => catalog[kind].status === status && nameOf(readyType(kind)) === name)
