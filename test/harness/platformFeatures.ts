// What the older releases in the peer ranges lack, with or without this library. A test that needs one of these skips
// there. Each is known by the release that brought it, so that nothing can be skipped on the newest by mistake.
import effect from "effect/package.json"

const since = (...releases: Array<string>) =>
  releases
    .filter((release) => release[0] === effect.version[0])
    .every((release) => effect.version.localeCompare(release, "en", { numeric: true }) >= 0)

export const platformHas = {
  severalApisOnOneRouter: since("3.17.14"),
  apiMiddlewareInsideRoutes: since("3.17.14"),
  unreportedBadRequests: since("4.0.1"),
  spansThatFailByStatus: since("4.0.5"),
  undeclaredRespondables: since("4.0.6"),
  bodyLimitForWebRequests: since("4.1.0"),
  everyCookieInHeaders: since("4.1.7"),
  // It may have come earlier. Platform 0.90 hands its tracer only the last leaf.
  wholeCausesInSpans: since("3.22.0"),
  rpcPrefixes: since("3.18.0"),
  // The oldest releases drop a JSON-RPC batch (3), or hang on a request with more than 16 early answers (4).
  rpcBatches: since("3.22.0", "4.2.0"),
  exitsForBadRpcResults: since("4.1.0"),
  // It may have come earlier. 4.0.0 can name a class's only component `Taken_1`, by the order in which it meets schemas.
  steadyComponentNames: since("4.2.0"),
  problemErrors: since("4.1.0")
}
