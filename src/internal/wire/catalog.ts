/** Groups kinds for metrics and alerts. */
export type Category =
  | "client_error"
  | "validation_error"
  | "auth_error"
  | "rate_limit_error"
  | "timeout_error"
  | "server_error"

interface Row {
  readonly status: number
  readonly category: Category
  readonly parent?: string
  readonly retryable?: true
  readonly title?: string
}

// Order matters: the first kind with a status is the one that a bare status stands for.
const rows = {
  BadRequest: { status: 400, category: "client_error" },
  InvalidArgument: { status: 400, category: "validation_error", parent: "BadRequest" },
  Required: { status: 400, category: "validation_error", parent: "InvalidArgument" },
  InvalidFormat: { status: 400, category: "validation_error", parent: "InvalidArgument" },
  InvalidJson: { status: 400, category: "validation_error", parent: "InvalidFormat" },
  OutOfRange: { status: 400, category: "validation_error", parent: "InvalidArgument" },
  Duplicate: { status: 400, category: "validation_error", parent: "InvalidArgument" },
  FailedPrecondition: { status: 400, category: "client_error", parent: "BadRequest", title: "precondition failed" },
  Unauthenticated: { status: 401, category: "auth_error" },
  InvalidToken: { status: 401, category: "auth_error", parent: "Unauthenticated" },
  ExpiredToken: { status: 401, category: "auth_error", parent: "Unauthenticated" },
  PaymentRequired: { status: 402, category: "client_error" },
  PermissionDenied: { status: 403, category: "auth_error" },
  NotFound: { status: 404, category: "client_error" },
  MethodNotAllowed: { status: 405, category: "client_error" },
  NotAcceptable: { status: 406, category: "client_error" },
  RequestTimeout: { status: 408, category: "timeout_error", retryable: true },
  Conflict: { status: 409, category: "client_error" },
  Aborted: { status: 409, category: "client_error", parent: "Conflict", retryable: true },
  AlreadyExists: { status: 409, category: "client_error", parent: "Conflict" },
  Removed: { status: 410, category: "client_error" },
  LengthRequired: { status: 411, category: "client_error" },
  PreconditionFailed: { status: 412, category: "client_error" },
  PayloadTooLarge: { status: 413, category: "client_error" },
  UnsupportedMediaType: { status: 415, category: "client_error" },
  UnprocessableEntity: { status: 422, category: "client_error" },
  Locked: { status: 423, category: "client_error" },
  ResourceExhausted: { status: 429, category: "rate_limit_error", retryable: true },
  Cancelled: { status: 499, category: "client_error" },
  Internal: { status: 500, category: "server_error" },
  Unknown: { status: 500, category: "server_error", parent: "Internal" },
  DataCorrupted: { status: 500, category: "server_error", parent: "Internal" },
  NotImplemented: { status: 501, category: "server_error" },
  BadGateway: { status: 502, category: "server_error", retryable: true },
  Unavailable: { status: 503, category: "server_error", retryable: true },
  Maintenance: { status: 503, category: "server_error", parent: "Unavailable", retryable: true },
  DeadlineExceeded: { status: 504, category: "timeout_error", retryable: true }
} as const satisfies Record<string, Row>

type Rows = typeof rows

/** The name of a row of the catalog. It gives an error its status and category. */
export type Kind = keyof Rows

/** A kind and all its parents. */
export type Lineage<K extends Kind> = K extends unknown
  ? K | (Rows[K] extends { readonly parent: infer Parent extends Kind } ? Lineage<Parent> : never)
  : never

export const catalog: Readonly<Record<Kind, Row & { readonly parent?: Kind }>> = rows

export const kinds = Object.keys(rows) as ReadonlyArray<Kind>

export const isKind = (u: unknown): u is Kind => typeof u === "string" && Object.hasOwn(rows, u)

/** A kind, then its parents, nearest first. */
export const lineage = (kind: Kind): ReadonlyArray<Kind> => {
  const parent = catalog[kind].parent
  return parent === undefined ? [kind] : [kind, ...lineage(parent)]
}

export const kindWithStatus = (status: number): Kind | undefined =>
  kinds.find((kind) => catalog[kind].status === status)

export const isErrorStatus = (status: number): boolean => Number.isInteger(status) && status >= 400 && status <= 599

/** The kind that a status stands for when nothing else is known. */
export const kindOfStatus = (status: number): Kind =>
  kindWithStatus(status) ?? (isErrorStatus(status) && status < 500 ? "BadRequest" : "Unknown")

const phrases: Readonly<Record<number, string>> = {
  401: "Unauthorized",
  403: "Forbidden",
  407: "Proxy Authentication Required",
  410: "Gone",
  414: "URI Too Long",
  416: "Range Not Satisfiable",
  417: "Expectation Failed",
  418: "I'm a Teapot",
  421: "Misdirected Request",
  424: "Failed Dependency",
  425: "Too Early",
  426: "Upgrade Required",
  428: "Precondition Required",
  429: "Too Many Requests",
  431: "Request Header Fields Too Large",
  451: "Unavailable For Legal Reasons",
  499: "Client Closed Request",
  500: "Internal Server Error",
  503: "Service Unavailable",
  504: "Gateway Timeout",
  505: "HTTP Version Not Supported",
  506: "Variant Also Negotiates",
  507: "Insufficient Storage",
  508: "Loop Detected",
  510: "Not Extended",
  511: "Network Authentication Required"
}

/** The HTTP status phrase. Most are spelled like the status's first kind, so only the others are listed. */
export const statusPhrase = (status: number): string =>
  phrases[status] ?? wordsOf(kindWithStatus(status) ?? (status < 500 ? "ClientError" : "ServerError")).join(" ")

/** Splits `HTTPError`, `S3BucketMissing` or `users/not-found` into words. */
export const wordsOf = (name: string): ReadonlyArray<string> =>
  name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{N}]+/gu) ?? []

export const codeOf = (name: string): string => wordsOf(name).join("_").toUpperCase()
