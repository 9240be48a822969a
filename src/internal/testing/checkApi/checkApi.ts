// A run has these steps. `reflect` reads a contract for each endpoint. The endpoint's `strategy` chooses the next
// request, `generate` fills it in from the schemas and from the values in `memory`, and `write` and `send` give it to
// the handler. `judge` and `leaks` look at the response, `shrink` makes a failing request smaller, and `report` puts it
// all in words.
import { AssertionError } from "../difference.js"
import { nameOfContract } from "./contract.js"
import { makeCredentials } from "./credentials.js"
import { leakFinder } from "./leaks.js"
import { makeMemory } from "./memory.js"
import { wordsInName } from "./names.js"
import { type ApiReport, type Finding, reportText, warningsOf } from "./report.js"
import { routePatternOf } from "./route.js"
import type { Handler } from "./send.js"
import { type Run, type EndpointRun, endpointRunOf } from "./endpointRun.js"

/** Options of {@link checkApi}. */
export interface ApiCheck {
  /** Sent with each request, such as credentials. They are never printed. */
  readonly headers?: Readonly<Record<string, string>> | Headers | undefined
  /** Values to try for the parameters and fields of each name, as they are on the wire: `{ orderId: ["o-1"] }`. */
  readonly values?: Readonly<Record<string, ReadonlyArray<unknown>>> | undefined
  /** Requests for each endpoint, without those that shrink a finding. Default 50. */
  readonly runs?: number | undefined
  /** The same seed gives the same requests to a service that answers the same. Default: a random one. */
  readonly seed?: number | undefined
  /** Endpoints to leave out, as `"group.endpoint"`. */
  readonly skip?: ReadonlyArray<string> | undefined
  /** Gives true for a finding that is intended, such as a 501. */
  readonly allow?: ((finding: Finding) => boolean) | undefined
  /** How many milliseconds a response may take. Default 5,000. The first has thrice as long, to start the service. */
  readonly timeout?: number | undefined
  /** What each URL starts with. Default `http://localhost`. */
  readonly baseUrl?: string | undefined
  /** Is given the report of a run that has warnings and no findings. Default: `console.warn`. */
  readonly warn?: ((report: string) => void) | undefined
}

const refuse = (problem: string): never => {
  throw new Error(`checkApi: ${problem}.`)
}

const refuseBadOptions = ({ runs = 1, timeout = 1, seed = 0, values = {}, baseUrl = "http://localhost" }: ApiCheck) => {
  if (!Number.isInteger(runs) || runs < 1) refuse(`runs must be a whole number from 1 up, and is ${runs}`)
  if (!(timeout > 0 && timeout < 2 ** 29)) refuse(`timeout must be a number of milliseconds, and is ${timeout}`)
  if (!Number.isFinite(seed)) refuse(`seed must be a number, and is ${seed}`)
  if (!/^https?:\/\/[^@?#]+$/.test(baseUrl) || !URL.canParse(baseUrl))
    refuse("baseUrl must be an http or https URL without credentials or a query")
  for (const [name, list] of Object.entries(values)) if (!Array.isArray(list)) refuse(`values.${name} must be a list`)
}

const deletes = /\b(delete|remove|destroy|purge|revoke|reset|clear)\b/
/** With their opposites, which need them first. */
const retires = /\b((un)?(archive|lock|ban|suspend)|(de|re)activate|disable|enable|close|reopen|restore|cancel)\b/

/**
 * The stages of a run. Within one, the endpoints take turns, so that each can use what the others have just made. Those
 * that make things go first in a turn, the outer before the inner. Putting things out of use and deleting them come
 * afterwards, from the inside out, and last what ends the session.
 */
const stagesOf = (endpointRuns: ReadonlyArray<EndpointRun>): ReadonlyArray<ReadonlyArray<EndpointRun>> => {
  const depthOf = ({ target }: EndpointRun) => target.route.parameters.length
  const stageOf = (endpointRun: EndpointRun) => {
    const { method, endpoint, path } = endpointRun.target.contract
    const words = [...wordsInName(endpoint), ...wordsInName(path.split("/").at(-1) ?? "")].join(" ")
    if (/\b(log ?(out|off)|sign ?out)\b/.test(words)) return 200
    if (method === "GET") return 0
    if (method === "DELETE" || deletes.test(words)) return 100 - depthOf(endpointRun)
    return retires.test(words) ? 50 - depthOf(endpointRun) : 0
  }
  const turnOf = (endpointRun: EndpointRun) =>
    depthOf(endpointRun) + ({ POST: 0, PUT: 100, PATCH: 300 }[endpointRun.target.contract.method] ?? 200)
  const inTurn = endpointRuns.toSorted((a, b) => turnOf(a) - turnOf(b))
  const stages = [...new Set(endpointRuns.map(stageOf))].sort((a, b) => a - b)
  return stages.map((stage) => inTurn.filter((endpointRun) => stageOf(endpointRun) === stage))
}

/**
 * A property test of a whole service. It sends requests made from the API's own schemas to `handler`, and looks for a
 * 5xx, a response that the contract does not list or describe, a success without credentials, and an error that leaks
 * a stack trace, SQL or a source path. With findings it rejects with an AssertionError that has them as `findings`.
 *
 * It creates, changes and deletes data, so give it a service whose data you can lose.
 *
 * @example
 * it("keeps its contract", () => checkApi(Api, handler, { headers: { authorization: "Bearer test" } }), 60_000)
 */
export const checkApi = async (
  api: { readonly groups: object },
  handler: Handler,
  options: ApiCheck = {}
): Promise<ApiReport> => {
  if (typeof api?.groups !== "object") refuse("the first argument must be an HttpApi")
  if (typeof handler !== "function") refuse("the second argument must be a function from a Request to a Response")
  refuseBadOptions(options)
  const { values = {}, runs = 50, skip = [], timeout = 5000, allow = () => false, warn = console.warn } = options
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 31)
  const baseUrl = (options.baseUrl ?? "http://localhost").replace(/\/+$/, "")

  // On Effect 3 it needs @effect/platform, which the rest of `/testing` works without.
  const { reflect } = await import("./reflect.js")
  const { contracts, fileBrand } = reflect(api)
  const names = contracts.map(nameOfContract)
  // A slip here would send requests to the very endpoint that was to be spared.
  for (const name of skip)
    if (!names.includes(name)) refuse(`skip has "${name}", but the API's endpoints are ${names.join(", ")}`)

  const credentials = makeCredentials(options.headers ?? {}, values, contracts)
  let requests = 0
  const run: Run = {
    handler,
    seed,
    allow,
    fileBrand,
    timeout: () => (requests++ === 0 ? 3 * timeout : timeout),
    memory: makeMemory(values, credentials.isSecret),
    experience: new Map(),
    leakIn: leakFinder()
  }
  const routed = contracts.map((contract) => ({ contract, route: routePatternOf(contract) }))
  const routes = routed.map(({ route }) => route)
  const endpointRuns = routed
    .filter(({ contract }) => !skip.includes(nameOfContract(contract)))
    .map((each) => endpointRunOf({ ...each, routes, baseUrl, credentials }, run))
  for (const stage of stagesOf(endpointRuns))
    for (let turn = 0; turn < runs; turn++) for (const endpointRun of stage) await endpointRun.step()

  const outcomes = endpointRuns.map((endpointRun) => endpointRun.outcome())
  const endpoints = outcomes.map(({ name, statuses, unseen }) => ({ name, statuses, unseen }))
  const report = { endpoints, warnings: warningsOf(outcomes), seed }
  const findings = outcomes.flatMap((outcome) => outcome.findings.map(({ finding }) => finding))
  const text = reportText(outcomes, report, credentials)
  if (findings.length > 0) {
    const error = Object.assign(new AssertionError(text, [], undefined, undefined), { findings })
    // Test runners print an error's enumerable members, which would bury the message.
    for (const [key, value] of Object.entries(report)) Object.defineProperty(error, key, { value })
    throw error
  }
  if (report.warnings.length > 0) warn(text)
  return report
}
