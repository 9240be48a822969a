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

const restrictionsOf = ({ folder }, index) =>
  depths.map((depth) => {
    const src = `^(\\.\\./){${depth}}`
    const upward = (regex, target) => refuse(regex, `Imports point down: src/${folder} is below ${target}.`)
    return restrict(`src/${folder}/${"*/".repeat(depth - 1)}*.ts`, [
      upward(`${src}[^/]+$`, "the public modules"),
      ...levels
        .slice(0, index)
        .flatMap(({ folder: above, alias }) => [
          upward(`${src}${above}/`, `src/${above}`),
          ...(alias ? [upward(`^${alias}/`, `src/${above}`)] : [])
        ]),
      folder === "core"
        ? refuse("^[^.#]", "The core imports no package: /plain has nothing else.")
        : refuse(`${src}core/`, "Import the core as #core, since the build moves it.")
    ])
  })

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
    ...levels.flatMap(restrictionsOf)
  ]
}
