// What shared code needs from the files that this folder has for each version of Effect. The compiler checks both.
import type { Cause } from "effect/Cause"
import type { Context } from "effect/Context"
import type { Duration } from "effect/Duration"
import type { Effect } from "effect/Effect"
import type { Stream } from "effect/Stream"
import type { Option } from "effect/Option"
import type { AnySpan, Span } from "effect/Tracer"
import type { HeadersInput } from "../wire/reading/headers.js"
import type { Written } from "../wire/writing/response.js"
import type * as Causes from "./cause.js"
import type * as Data from "./data.js"
import type * as Fibers from "./fiber.js"
import type * as Client from "./httpClient.js"
import type { Leaf } from "./leaf.js"
import type * as PlatformErrors from "./platformErrors.js"
import type { Refusal } from "./refusal.js"
import type * as Release from "./release.js"
import type * as Requests from "./request.js"
import type * as Responses from "./response.js"
import type * as Telemetry from "./telemetry.js"

type Fiber = Fibers.Fiber
type Request = Requests.HttpServerRequest
type Response = Responses.HttpServerResponse
type ClientResponse = Client.HttpClientResponse
type Bytes = Stream<Uint8Array, unknown>

interface Twins {
  readonly cause: {
    /** The failures, defects and interruptions of a Cause, in order. */
    leavesOf: (cause: Cause<unknown>) => ReadonlyArray<Leaf>
    causeOf: (leaves: ReadonlyArray<Leaf>) => Cause<unknown>
    /** The same Cause with the same defects, each in a new `Die`. */
    withNewDies: <E>(cause: Cause<E>) => Cause<E>
    withoutSpan: (u: unknown) => unknown
    copySpan: (error: unknown, copy: object) => void
    /** An error with its stack and its causes, as a logger prints it. */
    prettyError: (error: unknown) => string
    isTimeout: (u: unknown) => boolean
  }
  readonly data: {
    toDuration: (input: Data.DurationInput) => Duration | undefined
    sameStructure: (self: object, that: object) => boolean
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
    onceWaiting: (fiber: Fiber, task: () => void) => void
  }
  readonly telemetry: {
    logsDebug: (fiber: Fiber) => boolean
    currentSpan: (fiber: Fiber) => AnySpan | undefined
    serverSpan: (fiber: Fiber) => Span | undefined
    counter: (name: string, description: string, labels: Readonly<Record<string, string>>) => (fiber: Fiber) => void
    hasReporters: (fiber: Fiber) => boolean
    sendToReporters: (cause: Cause<unknown>) => Effect<void>
    /** The members that keep an error from the error reporters. */
    ignoredByReporters: object
  }
  readonly platformErrors: {
    isHttpClientError: (u: unknown) => boolean
    gotNoResponse: (u: unknown) => boolean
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
    parentSpanIn: (headers: Request["headers"]) => Option<AnySpan>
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
  readonly httpClient: {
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
}

/** Compiles only if `Files` has all that `Needed` asks for. */
export type Satisfies<Files extends Needed, Needed> = Files

export type ThisVersion = Satisfies<
  {
    cause: typeof Causes
    data: typeof Data
    fiber: typeof Fibers
    telemetry: typeof Telemetry
    platformErrors: typeof PlatformErrors
    release: typeof Release
    request: typeof Requests
    response: typeof Responses
    httpClient: typeof Client
  },
  Twins
>
