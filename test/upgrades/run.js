// Makes each change of changes.js in Effect as it loads. Then the test of that internal must fail, and the tests that
// a service stays closed must pass. An argument picks the changes whose description has that text. Each change needs a
// new process, so several run at a time: one for each core up to four, or as many as `JOBS` says.
import { availableParallelism } from "node:os"
import { Writable } from "node:stream"
import { fileURLToPath } from "node:url"
import { createVitest } from "vitest/node"
import { changes } from "./changes.js"

const root = fileURLToPath(new URL("../..", import.meta.url))
const picked = changes.filter(({ version, what }) => `Effect ${version}: ${what}`.includes(process.argv[2] ?? ""))

const silent = new Writable({ write: (_chunk, _encoding, done) => done() })
const options = { root, watch: false, maxWorkers: 1, reporters: [{}], silent: true }

const escaped = (text) => text.replace(/[^\w ]/g, "\\$&")

const isNamed = (test, [file, title = ""]) => test.module.moduleId.endsWith(file) && test.fullName.includes(title)

/** Runs the named tests in a new process, with a change if one is given. Gives those that ran, and any other error. */
const run = async (vitest, version, names, change) => {
  const project = vitest.getProjectByName(`v${version}`)
  project.provide("change", change && changes.indexOf(change))
  project.provide("mayRefuse", change?.refuses)
  vitest.setGlobalTestNamePattern(new RegExp(names.map(([, title = ""]) => escaped(title)).join("|")))
  const files = [...new Set(names.map(([file]) => root + file))]
  vitest.state.clearErrors()
  const result = await vitest.runTestSpecifications(files.map((file) => project.createSpecification(file)))
  const modules = result.testModules.filter((each) => each.project === project && files.includes(each.moduleId))
  const tests = modules
    .flatMap((each) => [...each.children.allTests()])
    .filter((each) => each.result().state !== "skipped")
  return { tests, errors: [...result.unhandledErrors, ...modules.flatMap((each) => each.errors())] }
}

const breaksOf = ({ breaks }) => (breaks ? [breaks] : [])

const namedBy = (change) => [...breaksOf(change), ...change.holds]

const hasFailed = (test) => test.result().state !== "passed"

const failureOf = (test) => `${test.fullName}: ${test.result().errors?.[0]?.message.slice(0, 600)}`

/** Without a change every test must pass, or its failure with one would show nothing. */
const faultsOfControl = async (vitest, version) => {
  const rows = changes.filter((change) => change.version === version)
  const internals = rows.flatMap(breaksOf).filter(([file]) => /\/(internals|assumptions)\./.test(file))
  const named = picked.filter((change) => rows.includes(change)).flatMap(namedBy)
  const { tests, errors } = await run(vitest, version, [...named, ...internals.map(([file]) => [file])])
  const neverBroken = tests.filter(
    (test) =>
      internals.some(([file]) => isNamed(test, [file])) && !rows.flatMap(namedBy).some((name) => isNamed(test, name))
  )
  return [
    ...errors.map(({ message }) => message),
    ...tests.filter(hasFailed).map(failureOf),
    ...neverBroken.map((test) => `No change breaks "${test.fullName}"`)
  ]
}

const faultsOfChange = async (vitest, change) => {
  const { version, holds, refuses } = change
  const { tests, errors } = await run(vitest, version, namedBy(change), change)
  const closed = tests.filter(
    (test) => !breaksOf(change).some((name) => isNamed(test, name)) && holds.some((name) => isNamed(test, name))
  )
  const unbroken = breaksOf(change).filter((name) => !tests.some((test) => isNamed(test, name) && hasFailed(test)))
  return [
    ...errors.map(({ message }) => message),
    ...unbroken.map(([, title]) => `"${title}" did not fail`),
    ...holds.filter((name) => !closed.some((test) => isNamed(test, name))).map((name) => `No test is ${name}`),
    ...closed.filter(hasFailed).map(failureOf),
    ...(refuses && !closed.some((test) => test.meta().wasRefused) ? ["No layer refused to start"] : [])
  ]
}

const titleOf = ({ version, what, refuses, isUnsafe }) =>
  `Effect ${version}: ${what}${refuses ? " (refused)" : isUnsafe ? " (only a test notices)" : ""}`

const waiting = [
  ...[...new Set(picked.map(({ version }) => version))].map((version) => ({
    title: `Effect ${version}: nothing is changed`,
    faultsOn: (vitest) => faultsOfControl(vitest, version)
  })),
  ...picked.map((change) => ({ title: titleOf(change), faultsOn: (vitest) => faultsOfChange(vitest, change) }))
]

let failures = 0

/** A Vitest holds one change at a time, so each job has its own. */
const job = async () => {
  const vitest = await createVitest("test", options, {}, { stdout: silent, stderr: silent })
  await vitest.init()
  while (waiting.length > 0) {
    const { title, faultsOn } = waiting.shift()
    const faults = await faultsOn(vitest)
    console.log([`${faults.length === 0 ? "ok  " : "FAIL"} ${title}`, ...faults].join("\n       "))
    if (faults.length > 0) failures++
  }
  await vitest.close()
}

const jobs = Number(process.env.JOBS) || Math.min(availableParallelism(), 4)
await Promise.all(Array.from({ length: jobs }, job))
console.log(`${picked.length} changes, ${failures} failed, in ${Math.round(process.uptime())} s`)
process.exit(failures > 0 || picked.length === 0 ? 1 : 0)
