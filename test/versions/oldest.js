// The oldest releases that the peer ranges accept, and the packages of the same time that the tests need beside them.
// The lockfile has the newest.
import { readJson, root } from "../package/project.js"

const { peerDependencies } = readJson(root, "package.json")

/** The lowest version of a range, or of one of its alternatives. */
const lowest = (name, alternative = 0) =>
  `${name}@${/\d+\.\d+\.\d+/.exec(peerDependencies[name].split("||")[alternative])[0]}`

export const oldest = {
  v3: [
    ...["effect", "@effect/platform", "@effect/rpc", "@effect/sql"].map((name) => lowest(name)),
    "@effect/cluster@0.46.0",
    "@effect/experimental@0.54.0",
    "@effect/platform-node@0.94.0",
    "@effect/platform-node-shared@0.47.0",
    "@effect/schema@0.75.5",
    "@effect/sql-libsql@0.30.14",
    "@effect/sql-pg@0.45.0",
    "@effect/vitest@0.25.0",
    "@effect/workflow@0.8.0",
    // Once a later one is loaded, Node 20's own fetch refuses the Content-Length that this platform's client sends.
    "undici@7.10.0"
  ],
  v4: [
    lowest("effect", 1),
    lowest("fast-check", 1),
    "@effect/platform-node@4.0.0",
    "@effect/platform-node-shared@4.0.0",
    "@effect/sql-libsql@4.0.0",
    "@effect/sql-pg@4.0.0"
  ]
}

/** What a service has installed, for each minor version in the peer ranges. */
export const minors = [
  ...[
    ["3.17", "0.90", "0.96"],
    ["3.17", "0.91", "0.97"],
    ["3.18", "0.92", "0.98"],
    ["3.19", "0.93", "0.101"],
    ["3.19", "0.94", "0.104"],
    ["3.20", "0.95", "0.105"],
    ["3.21", "0.96", "0.107"],
    ["3.22", "0.97", "0.108"]
  ].map(([effect, platform, node]) => [
    `effect@${effect}`,
    `@effect/platform@${platform}`,
    // Its peers bring @effect/rpc and @effect/sql.
    `@effect/platform-node@${node}`
  ]),
  ...["4.0", "4.1", "4.2"].map((minor) => [`effect@${minor}`, `@effect/platform-node@${minor}`, "fast-check@4"])
]
