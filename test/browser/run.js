// Drives Chromium against the built shop. CHROMIUM names the browser if it is not `chromium` on the PATH.
// With a folder as its argument, it also saves pictures of the reference pages there.
import assert from "node:assert/strict"
import { once } from "node:events"
import { mkdtempSync, rmSync } from "node:fs"
import { createServer } from "node:http"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { chromium } from "playwright-core"
import { bundle } from "../package/bundle.js"
import { root, run, start } from "../package/project.js"

const pictures = process.argv[2]
const executablePath = process.env.CHROMIUM ?? (await run(root, "which", ["chromium"])).trim()
const script = await bundle(root, 'export * from "./test/browser/page.ts"')
const scratch = mkdtempSync(join(tmpdir(), "shop-"))
const site = createServer((request, response) =>
  request.url === "/page.js"
    ? response.setHeader("content-type", "text/javascript").end(script)
    : response.setHeader("content-type", "text/html").end("<title>Client</title>")
).listen(0, "127.0.0.1")
await once(site, "listening")

const browser = await chromium.launch({ executablePath })
const shop = await start(root, ["examples/dist/shop-v3.js"], { SHOP_DB: join(scratch, "shop.db") })
try {
  const page = await browser.newPage()
  await page.goto(`http://127.0.0.1:${site.address().port}`)
  assert.deepEqual(await page.evaluate(async (url) => (await import("/page.js")).callShop(url), shop.url), {
    typed: { email: "ada@example.com", hasRequestId: true },
    plain: { email: ["A value is required"], password: ["A value is required"] }
  })

  await page.goto(`${shop.url}/errors`)
  await page.getByRole("searchbox").fill("stock")
  assert.deepEqual(await page.locator('a[href*="/errors/"]:visible').allInnerTexts(), ["OUT_OF_STOCK"])

  assert.equal(await page.getByRole("heading", { name: "How to read an error" }).isVisible(), false)
  await page.getByRole("searchbox").fill("")
  assert.equal(await page.getByRole("heading", { name: "How to read an error" }).isVisible(), true)

  assert.equal((await page.goto(`${shop.url}/errors/OUT_OF_STOK`)).status(), 404)
  await page.getByRole("link", { name: "OUT_OF_STOCK" }).click()
  assert.equal(await page.getByRole("heading", { level: 1 }).innerText(), "409 OUT_OF_STOCK")

  const views = { desktop: [{ width: 900, height: 700 }, "light"], phone: [{ width: 360, height: 700 }, "dark"] }
  for (const [name, [viewport, colorScheme]] of Object.entries(views)) {
    await page.setViewportSize(viewport)
    await page.emulateMedia({ colorScheme })
    for (const path of ["errors", "errors/OUT_OF_STOCK", "errors/OUT_OF_STOK"]) {
      await page.goto(`${shop.url}/${path}`)
      assert.ok(
        await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
        `${path} is too wide on a ${name}`
      )
      if (pictures)
        await page.screenshot({
          path: join(pictures, `${name}-${path.split("/").at(-1)}.png`),
          fullPage: true
        })
    }
  }
  console.log("The browser got a typed error, and the reference pages filter, suggest codes and fit.")
} finally {
  await Promise.all([browser.close(), shop.stop(), site.close()])
  rmSync(scratch, { recursive: true })
}
