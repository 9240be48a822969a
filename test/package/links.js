// Follows the links of the pages that the installed package has, so one to a file that is not shipped fails.
import assert from "node:assert/strict"
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { dirname, join, relative } from "node:path"

const proseOf = (file) => readFileSync(file, "utf8").replace(/^```[^]*?^```/gm, "")

/** As GitHub and npm make them. */
const anchorsOf = (file) =>
  Array.from(proseOf(file).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-")
  )

const linksOf = (file) =>
  Array.from(proseOf(file).matchAll(/\]\(([^)\s]+)\)/g), ([, link]) => link).filter((link) => !/^https?:/.test(link))

export const checkLinks = (project) => {
  const installed = join(project, "node_modules/effect-errdetail")
  const pages = readdirSync(installed, { recursive: true }).filter((name) => name.endsWith(".md"))
  const works = (page, link) => {
    const [path, anchor] = link.split("#")
    const target = path === "" ? page : join(dirname(page), path)
    if (relative(installed, target).startsWith("..") || !existsSync(target)) return false
    return anchor === undefined || anchorsOf(target).includes(anchor)
  }
  const broken = pages.flatMap((name) =>
    linksOf(join(installed, name))
      .filter((link) => !works(join(installed, name), link))
      .map((link) => `${name} has a broken link to ${link}`)
  )
  const listed = linksOf(join(installed, "README.md"))
  const unlisted = pages
    .filter((name) => name !== "README.md" && !listed.includes(name))
    .map((name) => `The README has no link to ${name}`)
  assert.deepEqual([...broken, ...unlisted], [])
}
