import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { listen } from "#harness"
import { Api } from "#version/api.js"
import { serve } from "#version/server.js"
import { Layer } from "effect"
import { checkApi } from "effect-errdetail/testing"
import { expect, it, onTestFinished } from "vitest"
import { using } from "../../test/harness/support.js"
import { Database } from "./database.js"

it("keeps its contract", async () => {
  const folder = mkdtempSync(join(tmpdir(), "shop-"))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const shop = await using(listen(Layer.provide(serve(Api), Database(join(folder, "shop.db")))))
  const { body } = await shop.call("/users", { json: { email: "ada@example.com", password: "long enough" } })

  const { warnings } = await checkApi(Api, fetch, {
    baseUrl: shop.url,
    headers: { authorization: `Bearer ${body.token}` },
    // No endpoint lists the products, so there is nowhere to learn them from.
    values: { sku: ["tea", "teapot"] },
    seed: 1,
    runs: 30,
    timeout: 30_000
  })
  expect(warnings).toEqual([])
}, 120_000)
