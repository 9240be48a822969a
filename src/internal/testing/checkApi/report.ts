// What a person reads: the findings, each with a line that repeats it, and what the run did not reach.
import { type Credentials, variableFor } from "./credentials.js"
import type { WireRequest } from "./write.js"

/** What `checkApi` looks for. `no_response` is a request that timed out, or for which the handler threw. */
export type Check = "server_error" | "undeclared" | "malformed" | "ignored_auth" | "leak" | "no_response"

/** One fault of one endpoint. It never holds a value of the `headers` option. */
export interface Finding {
  readonly check: Check
  /** As `group.endpoint`. */
  readonly endpoint: string
  /** 0 if there was no response. */
  readonly status: number
  readonly request: { readonly method: string; readonly url: string; readonly body: string | undefined }
  /** The first 1,000 characters of the response's body. */
  readonly response: string
  readonly requestId: string | undefined
  /** What is wrong, as a sentence. */
  readonly reason: string
}

/** How one endpoint was answered. */
export interface EndpointReport {
  /** As `group.endpoint`. */
  readonly name: string
  /** How often each status came. */
  readonly statuses: Readonly<Record<number, number>>
  /** The tags of its declared errors that never came. */
  readonly unseen: ReadonlyArray<string>
}

/** What `checkApi` resolves to. */
export interface ApiReport {
  readonly endpoints: ReadonlyArray<EndpointReport>
  /** The endpoints that were not reached or not checked, with the reason and what would help. */
  readonly warnings: ReadonlyArray<string>
  readonly seed: number
}

/** All that is known of an endpoint after its requests. */
export interface EndpointResult extends EndpointReport {
  readonly findings: ReadonlyArray<{ readonly finding: Finding; readonly written: WireRequest }>
  /** How often each status came for a request that was valid and had the credentials. */
  readonly reached: ReadonlyMap<number, number>
  /** Why no request could be made, or why they stopped. */
  readonly obstacle: string | undefined
  /** The names of the values that may have caused a 404. */
  readonly references: ReadonlyArray<string>
}

/**
 * Quotes a text for the shell. The variables that stand for hidden values stay outside the quotes, so that the shell
 * fills them in.
 */
const quoting = (variables: ReadonlyArray<string>) => (text: string) =>
  `'${text.replaceAll("'", "'\\''")}'`.replace(/\$[A-Z\d_]+/g, (name) =>
    variables.includes(name) ? `'"${name}"'` : name
  )

// oxlint-disable-next-line no-control-regex
const controls = /[\x00-\x1f\x7f]/g

const curlLine = (written: WireRequest, { request }: Finding): string => {
  const { method, url, body } = request
  const quoted = quoting(written.secretHeaders.map(([name]) => variableFor(name)))
  const key = written.secretQuery.map(([name]) => `${encodeURIComponent(name)}=${variableFor(name)}`).join("&")
  const hasControls = body !== undefined && body.search(controls) >= 0
  const curl = [
    "curl",
    ...(method === "HEAD" ? ["-I"] : method === "GET" ? [] : ["-X", method]),
    quoted(url) + (key && `"${url.includes("?") ? "&" : "?"}${key}"`),
    ...written.secretHeaders.map(([name]) => `-H "${name}: ${variableFor(name)}"`),
    // This is how curl is told to send an empty header, and not to leave it out.
    ...written.headers.map(([name, value]) => `-H ${quoted(value === "" ? `${name};` : `${name}: ${value}`)}`),
    ...(body === undefined ? [] : [hasControls ? "--data-binary @-" : `--data-raw ${quoted(body)}`])
  ].join(" ")
  if (!hasControls) return curl
  // No argument can hold a NUL, and a line break would end the line.
  const octal = (character: string) => `\\0${character.charCodeAt(0).toString(8).padStart(3, "0")}`
  return `printf %b ${quoted(body.replaceAll("\\", "\\\\").replace(controls, octal))} | ${curl}`
}

/** Cuts a text and escapes its control characters, so that it stays on one line and cannot steer the terminal. */
const oneLine = (text: string, length: number): string =>
  (text.length > length ? `${text.slice(0, length)}…` : text).replace(controls, (each) =>
    JSON.stringify(each).slice(1, -1)
  )

const findingText = ({ finding, written }: EndpointResult["findings"][number], { hide }: Credentials): string => {
  const { check, endpoint, status, reason, response, requestId } = finding
  const headers = written.headers.map(([name, value]) => [name, name === "content-type" ? value : hide(value)] as const)
  return [
    `${endpoint}: ${check}. ${oneLine(reason, 300)}`,
    `  ${curlLine({ ...written, headers }, finding)}`,
    ...(status === 0 ? [] : [`  ${status} ${oneLine(response, 400) || "(no body)"}`]),
    ...(requestId === undefined ? [] : [`  request id: ${oneLine(requestId, 200)}`])
  ].join("\n")
}

const advice = {
  401: "never got past a 401. Pass credentials that the service accepts in `headers`, and `skip` what ends a session",
  403: "never got past a 403. Pass `headers` of a user who may do this, and that user's ids in `values`",
  404: "never got past a 404. Pass ids that exist in `values`",
  426: "not checked, since an upgrade cannot be made through a handler. Leave out with `skip`",
  other: "never succeeded. Pass what the service accepts in `values`, or raise `runs`"
}

const barriers = [401, 403, 404, 426] as const

const hasSucceeded = ({ reached }: EndpointResult) => [...reached.keys()].some((status) => status < 400)

/** Of several barriers the most frequent is named: an invented id may get a 404 where a real one gets a 403. */
const adviceFor = (outcome: EndpointResult): keyof typeof advice | undefined => {
  const { reached, findings } = outcome
  if (reached.size === 0 || hasSucceeded(outcome)) return undefined
  const met = barriers.filter((status) => reached.has(status))
  const gotPast = [...reached.keys()].some(
    (status) => status > 400 && status < 500 && !met.some((each) => each === status)
  )
  const [barrier] = gotPast ? [] : met.sort((a, b) => (reached.get(b) ?? 0) - (reached.get(a) ?? 0))
  return barrier ?? (findings.length > 0 ? undefined : "other")
}

export const warningsOf = (outcomes: ReadonlyArray<EndpointResult>): ReadonlyArray<string> => [
  ...Object.entries(advice).flatMap(([kind, text]) => {
    const stopped = outcomes.filter((outcome) => String(adviceFor(outcome)) === kind)
    const names = stopped.map(({ name, reached }) =>
      kind === "other" ? `${name} (${[...reached.keys()].join(", ")})` : name
    )
    const references = kind === "404" ? [...new Set(stopped.flatMap((each) => each.references))].slice(0, 8) : []
    const hint = references.length > 0 ? `, such as for ${references.join(", ")}` : ""
    return stopped.length === 0 ? [] : [`${names.join(", ")}: ${text}${hint}.`]
  }),
  ...outcomes.flatMap(({ name, obstacle }) => (obstacle === undefined ? [] : [`${name}: ${obstacle}.`]))
]

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`

export const reportText = (
  outcomes: ReadonlyArray<EndpointResult>,
  report: ApiReport,
  credentials: Credentials
): string => {
  const findings = outcomes.flatMap((outcome) => outcome.findings)
  const requests = outcomes.flatMap(({ statuses }) => Object.values(statuses)).reduce((sum, count) => sum + count, 0)
  const succeeded = outcomes.filter(hasSucceeded)
  return [
    `checkApi: ${counted(findings.length, "finding")} in ${counted(requests, "response")}. ${succeeded.length} of ${counted(outcomes.length, "endpoint")} succeeded at least once.`,
    ...findings.map((each) => findingText(each, credentials)),
    ...report.warnings.map((warning) => `Warning: ${warning}`),
    `To repeat this run, pass the option seed: ${report.seed}`
  ].join("\n\n")
}
