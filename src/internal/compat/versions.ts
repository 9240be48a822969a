// What the code that is written once needs from one version of Effect. Each member of `Adapter` is a file in that
// version's folder. This file is compiled for every version, so the compiler lists what a new one still lacks.
import type * as Arbitrary from "#adapter/arbitrary.js"
import type * as Causes from "#adapter/cause.js"
import type * as ClassSchema from "#adapter/classSchema.js"
import type * as Client from "#adapter/client.js"
import type * as Data from "#adapter/data.js"
import type * as ErrorSchemas from "#adapter/errorSchemas.js"
import type * as Fibers from "#adapter/fiber.js"
import type * as IssueTree from "#adapter/issueTree.js"
import type * as Logged from "#adapter/logged.js"
import type * as ParseIssues from "#adapter/parseIssues.js"
import type * as PlatformErrors from "#adapter/platformErrors.js"
import type * as Release from "#adapter/release.js"
import type * as Requests from "#adapter/request.js"
import type * as Responses from "#adapter/response.js"
import type * as Schemas from "#adapter/schema.js"
import type * as Shapes from "#adapter/shape.js"
import type * as Sql from "#adapter/sql.js"
import type * as Telemetry from "#adapter/telemetry.js"
import type { Detail } from "#core/detail.js"
import type { HeadersInput } from "#core/reading/headers.js"
import type { Refusal } from "#core/refusal.js"
import type { FieldCodec } from "#core/spec.js"
import type { Finding } from "#core/validation/finding.js"
import type { Shape } from "#core/validation/shape.js"
import type { Written } from "#core/writing/response.js"
import type { Cause } from "effect/Cause"
import type { Context } from "effect/Context"
import type { Duration } from "effect/Duration"
import type { Effect } from "effect/Effect"
import type { AST } from "effect/SchemaAST"
import type { Scope } from "effect/Scope"
import type { Stream } from "effect/Stream"
import type { AnySpan, Span } from "effect/Tracer"
import type { ClassCodec } from "./classCodec.js"
import type { Searched, Subject } from "./issueTree.js"
import type { Leaf } from "./leaf.js"
import type { SchemaIssue } from "./schemaIssue.js"

// The types that each version names for itself.
type Fiber = Fibers.Fiber
type Fields = Schemas.Fields
type AnySchema = ErrorSchemas.AnySchema
type Request = Requests.HttpServerRequest
type Response = Responses.HttpServerResponse
type ClientResponse = Client.HttpClientResponse

type Values = Readonly<Record<string, unknown>>
type Bytes = Stream<Uint8Array, unknown>

export interface Adapter {
  readonly cause: {
    /** The failures, defects and interruptions of a Cause, in order. */
    leavesOf: (cause: Cause<unknown>) => ReadonlyArray<Leaf>
    causeOf: (leaves: ReadonlyArray<Leaf>) => Cause<unknown>
    /** The same Cause with the same defects, each in a new `Die`. */
    withNewDies: <E>(cause: Cause<E>) => Cause<E>
    withoutSpan: (u: unknown) => unknown
    copySpan: (error: unknown, copy: object) => void
    isTimeout: (u: unknown) => boolean
  }
  readonly data: {
    toDuration: (input: Data.DurationInput) => Duration | undefined
    /** What a class needs so that `Equal` compares its instances by structure. */
    equalityMembers: PropertyDescriptorMap
  }
  readonly schema: {
    DetailSchema: { readonly Type: Detail }
    Millis: { readonly Type: number }
    fieldCodecs: (tag: string, fields: Fields) => Readonly<Record<string, FieldCodec>>
    constructorDefaults: (fields: Fields) => (args: Values) => Values
  }
  readonly classSchema: {
    addSchemaMembers: (Base: object, codecOf: (Class: never) => ClassCodec<Fields>) => void
    classBehind: (ast: AST) => unknown
  }
  readonly errorSchemas: {
    schemaOf: (schema: { readonly ast: AST }) => AnySchema
    unionOf: (members: ReadonlyArray<AnySchema>) => AnySchema
    membersOf: (schema: AnySchema) => ReadonlyArray<AnySchema>
    statusOf: (schema: AnySchema) => number | undefined
    tapDecoded: (schema: AnySchema, f: (value: unknown) => void) => AnySchema
    /** The error of encoding a value, or `undefined` if it can be encoded. */
    encodingFailure: (schema: AnySchema, value: unknown) => Effect<unknown>
  }
  readonly parseIssues: {
    findingsOfParseError: (
      error: ParseIssues.ParseFailure,
      input?: unknown,
      maxFields?: number
    ) => ReadonlyArray<Finding>
  }
  readonly issueTree: {
    rootOf: (searched: Searched<IssueTree.Issue>) => Subject<IssueTree.Issue>
    hasEnded: (parsing: Effect<unknown, IssueTree.Issue, unknown>) => boolean
  }
  readonly shape: {
    shapeOf: (ast: AST) => Shape
  }
  readonly fiber: {
    withFiber: <A, E, R>(f: (fiber: Fiber) => Effect<A, E, R>) => Effect<A, E, R>
    runningFiber: () => Fiber | undefined
    contextOf: (fiber: Fiber) => Context<never>
    serviceKey: (name: string) => { readonly key: string }
    requestLocal: <A>(name: string) => {
      get: (fiber: Fiber) => A | undefined
      /** The `requestId` that was provided. It outlasts the request, which the value may not. */
      idOf: (fiber: Fiber) => string | undefined
      /**
       * Sets the value, the log annotation `requestId` and any new context for the rest of the fiber, which also sends
       * the response.
       */
      provide: <B, E, R>(
        fiber: Fiber,
        value: A,
        requestId: string | undefined,
        effect: Effect<B, E, R>,
        context?: Context<never>
      ) => Effect<B, E, R>
    }
    interruptionOfFiber: Effect<ReadonlyArray<Leaf>>
    runDetached: (fiber: Fiber, effect: Effect<unknown>) => void
  }
  readonly telemetry: {
    logsDebug: (fiber: Fiber) => boolean
    currentSpan: (fiber: Fiber) => AnySpan | undefined
    serverSpan: (fiber: Fiber) => Span | undefined
    counter: (name: string, description: string, labels: Readonly<Record<string, string>>) => (fiber: Fiber) => void
    sendToReporters: (cause: Cause<unknown>) => Effect<void>
    /** The members that keep an error from the error reporters. */
    ignoredByReporters: object
  }
  readonly logged: {
    /** The same leaf, with its annotations, around another value. */
    withValue: (leaf: Extract<Leaf, { _tag: "Fail" | "Die" }>, value: unknown) => Leaf
    isHttpClientRequest: (u: unknown) => boolean
    isHttpClientResponse: (u: unknown) => boolean
    schemaIssuesOf: (u: unknown) => ReadonlyArray<SchemaIssue> | undefined
  }
  readonly platformErrors: {
    isHttpClientError: (u: unknown) => boolean
    isServerError: (u: unknown) => boolean
    isSchemaFailure: (u: unknown) => boolean
    refusalOf: (u: unknown) => Refusal | undefined
  }
  readonly release: {
    /** Names the installed release of Effect, for a message. */
    effectRelease: Effect<string>
    knownReleases: string
  }
  readonly request: {
    /** The module that HttpRouter matches routes with. */
    FindMyWay: { make: () => unknown }
    requestIn: (context: Context<never>) => Request
    matchedRoute: (fiber: Fiber) => string | undefined
  }
  readonly response: {
    toResponse: (written: Omit<Written, "dropped">) => Response
    isResponse: (u: unknown) => u is Response
    setHeader: (response: Response, name: string, value: string) => Response
    setHeaders: (response: Response, headers: Readonly<Record<string, string>>) => Response
    mergeCookies: (response: Response, cookies: Response["cookies"]) => Response
    isRespondable: (u: unknown) => boolean
    respondableKey: PropertyKey
    /** The response that the server would send for a Cause. */
    causeResponse: (cause: Cause<unknown>) => Effect<readonly [Response, unknown]>
    beforeSending: (change: (response: Response) => Response) => Effect<void>
    /** The response as it can be sent to a client that may have left. */
    deliverable: (response: Response, request: Request) => Response
    /** Makes the span fail exactly for a 5xx. `answered` is the Cause, if that does not reach the server. */
    traceStatus: (span: Span | undefined, status: number, answered: Cause<unknown> | undefined) => Effect<void>
    withStream: (response: Response, stream: Bytes) => Response
    catchStreamCause: (stream: Bytes, f: (cause: Cause<unknown>) => Bytes) => Bytes
    cutConnection: (request: Request) => Effect<void>
    cutIfInterrupted: (stream: Bytes, request: Request) => Bytes
  }
  readonly client: {
    transformResponse: unknown
    makeClient: (api: unknown, options: Client.StockClientOptions) => Effect<object, never, Client.HttpClient>
    headersOf: (response: ClientResponse) => HeadersInput
    /** A response whose body can be read again. */
    replayed: (response: ClientResponse, body: Uint8Array<ArrayBuffer>) => ClientResponse
    rejectedResponse: (error: never) => ClientResponse | undefined
    statusError: (response: ClientResponse, cause: Error) => Error
    /** A ParseError or SchemaError with this message. */
    undecodable: (message: string) => Error
    isRawCall: (request: unknown) => boolean
  }
  readonly sql: {
    SqlClient: { readonly key: string }
    makeSqlError: (message: string, cause: unknown) => Sql.SqlError
    makeTimeout: (message: string, cause: unknown) => Error
    yieldNow: Effect<void>
    repositoriesDie: boolean
    leavesFailedCommitOpen: (sql: Sql.SqlClient) => boolean
    beginStatement: Effect<string | undefined>
    provideTransaction: <A, E>(
      effect: Effect<A, E>,
      sql: Sql.SqlClient,
      transaction: Sql.StockTransaction
    ) => Effect<A, E>
    withTransformerDisabled: <A, E, R>(effect: Effect<A, E, R>) => Effect<A, E, R>
    withOwnBatches: <A, E, R>(effect: Effect<A, E, R>) => Effect<A, E, R>
    currentTransaction: (sql: Sql.SqlClient) => Effect<Sql.StockTransaction | undefined>
    withTransaction: <A, E, R>(
      sql: Sql.SqlClient,
      effect: Effect<A, E, R>,
      readOnly: boolean
    ) => Effect<A, E | Sql.SqlError, R>
    losesInMemoryDatabase: (sql: Sql.SqlClient) => boolean
    aroundFirstPull: <A>(
      stream: Stream<A, Sql.SqlError>,
      around: <X>(first: Effect<X, never, Scope>) => Effect<X, Sql.SqlError, Scope>
    ) => Stream<A, Sql.SqlError>
  }
  readonly arbitrary: {
    /** The module of the fast-check that goes with this version. */
    fc: { record: unknown }
    arbitraryFields: (fields: Fields) => Arbitrary.fc.Arbitrary<object>
    forEitherRunner: <A>(arbitrary: Arbitrary.fc.Arbitrary<A>) => Arbitrary.Generated<A>
    printLikeFastCheck: <A extends object>(value: A) => A
    printCauseAs: <E>(cause: Cause<E>, print: () => string) => Cause<E>
  }
}

/** Compiles only if `Files` has all that `Contract` asks for. */
export type Satisfies<Files extends Contract, Contract> = Files

export type ThisVersion = Satisfies<
  {
    cause: typeof Causes
    data: typeof Data
    schema: typeof Schemas
    classSchema: typeof ClassSchema
    errorSchemas: typeof ErrorSchemas
    parseIssues: typeof ParseIssues
    issueTree: typeof IssueTree
    shape: typeof Shapes
    fiber: typeof Fibers
    telemetry: typeof Telemetry
    logged: typeof Logged
    platformErrors: typeof PlatformErrors
    release: typeof Release
    request: typeof Requests
    response: typeof Responses
    client: typeof Client
    sql: typeof Sql
    arbitrary: typeof Arbitrary
  },
  Adapter
>
