// The linter's rules for the layout of src/: imports point down the levels, types included, and never in a circle.
// `npm run lint:levels` applies them once for each version of Effect, since the aliases lead to other files in each.

/** The folders of src/ from the top down. The public modules, src/*.ts, are above them all. */
const levels = [
  { folder: "bindings", alias: "#binding" },
  { folder: "features" },
  { folder: "errors" },
  { folder: "adapters", alias: "#adapter" },
  { folder: "core", alias: "#core" }
]

/** The folders of src/features from the top down. Imports point down here too, so they form no circle. */
const features = [
  "testing",
  "sql",
  "reference",
  "client",
  "rpc",
  "serving",
  "channels",
  "languages",
  "api",
  "adoption",
  "requests",
  "reporting"
]

const refuse = (regex, message) => ({ regex, message })

const everywhere = [
  refuse("^node:", "The package must load in a browser."),
  refuse("^effect-errdetail(/|$)", "Import the file itself, not the package."),
  refuse("^[.#].*/v\\d+/", "Reach a version's files through #adapter or #binding, which the build resolves."),
  refuse("[^.]/\\.\\./|^\\./\\.\\./|(^|/)src/", "Write the shortest path, so that its level can be seen.")
]

const restrict = (files, patterns) => ({
  files: [files],
  rules: { "no-restricted-imports": ["error", { patterns: [...everywhere, ...patterns] }] }
})

/** How many `../` lead to src/ depends on how deep a file lies, so each depth has its own rule. */
const depths = [1, 2, 3, 4, 5, 6]

const patternsOf = ({ folder }, depth) => {
  const src = `^(\\.\\./){${depth}}`
  const upward = (regex, target) => refuse(regex, `Imports point down: src/${folder} is below ${target}.`)
  return [
    upward(`${src}[^/]+$`, "the public modules"),
    ...levels
      .slice(
        0,
        levels.findIndex((level) => level.folder === folder)
      )
      .flatMap(({ folder: above, alias }) => [
        upward(`${src}${above}/`, `src/${above}`),
        ...(alias ? [upward(`^${alias}/`, `src/${above}`)] : [])
      ]),
    folder === "core"
      ? refuse("^[^.#]", "The core imports no package: /plain has nothing else.")
      : refuse(`${src}core/`, "Import the core as #core, since the build moves it.")
  ]
}

const filesIn = (folder, depth) => `src/${folder}/${"*/".repeat(depth - 1)}*.ts`

const restrictionsOf = (level) =>
  depths.map((depth) => restrict(filesIn(level.folder, depth), patternsOf(level, depth)))

/** A later rule for a file replaces an earlier one, so these repeat the patterns of the level. */
const featureRestrictions = [
  // The files beside the folders are for all features to use.
  restrict("src/features/*.ts", [
    ...patternsOf({ folder: "features" }, 1),
    refuse("^\\./[^/]+/", "A file that all features share imports none of them.")
  ]),
  restrict("src/features/*/**", [refuse(".", "This folder is in no order: add it to oxlint.levels.js.")]),
  ...features.flatMap((feature, index) =>
    depths.map((depth) =>
      restrict(filesIn(`features/${feature}`, depth), [
        ...patternsOf({ folder: "features" }, depth + 1),
        ...features
          .slice(0, index)
          .map((above) =>
            refuse(
              `^(\\.\\./)+(features/)?${above}/`,
              `Imports point down: features/${feature} is below features/${above}.`
            )
          )
      ])
    )
  )
]

export default {
  plugins: ["import", "typescript"],
  categories: { correctness: "off" },
  rules: {
    "import/no-cycle": ["error", { ignoreTypes: false }],
    "import/no-self-import": "error",
    // The rules above do not see a type that is written as `import("…").Name`.
    "typescript/consistent-type-imports": ["error", { disallowTypeAnnotations: true }]
  },
  overrides: [
    restrict("src/*/**", [refuse(".", "This folder is in no level: add it to oxlint.levels.js.")]),
    restrict("src/*.ts", [refuse("^\\./core/", "Import the core as #core, since the build moves it.")]),
    restrict("src/plain.ts", [{ group: ["**", "!./core/**"], message: "/plain imports only the core." }]),
    ...levels.flatMap(restrictionsOf),
    ...featureRestrictions
  ]
}
