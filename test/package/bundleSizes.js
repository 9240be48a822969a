// What the package adds to a browser's bundle, minified and gzipped.
import assert from "node:assert/strict"
import { browserPrograms, bundle, gzippedSize } from "./bundle.js"
import { check } from "./check.js"

/** In bytes. Each is the size that was reached, rounded up, so that growth is a decision. */
const limits = { plain: 8500, v3: { error: 8700, client: 45_700 }, v4: { error: 8300, client: 49_600 } }

const assertUnder = (size, limit) => assert.ok(size < limit, `${size} bytes, where the limit is ${limit}`)

export const checkBundleSizes = async (projects) => {
  await check("/plain stays within its size, with no Effect", async () => {
    const code = await bundle(projects.v3, browserPrograms("v3")["/plain"])
    // Effect's modules are full of ids such as "effect/Option". wire/rejection.ts spells out the one that it looks for.
    assert.deepEqual(code.match(/effect\/[\w/]*/g), ["effect/Runtime/FiberFailure/Cause"])
    assertUnder(gzippedSize(code), limits.plain)
  })

  for (const [version, project] of Object.entries(projects)) {
    const bundled = (name) => bundle(project, browserPrograms(version)[name])
    const addedBy = async (code) => gzippedSize(code) - gzippedSize(await bundled("the stock client"))

    await check(`${version}: a defined error stays within its size`, async () =>
      assertUnder(await addedBy(await bundled("the stock client, with a defined error")), limits[version].error)
    )

    await check(
      `${version}: the client stays within its size, with nothing of the server or the reference`,
      async () => {
        const byModule = await bundled("our client, imported by module")
        const fromRoot = await bundled("our client, imported from the root")
        for (const text of ["http_server_errors_total", "Wait until the lock is lifted"])
          assert.deepEqual([text, byModule.includes(text), fromRoot.includes(text)], [text, false, true])
        assertUnder(await addedBy(byModule), limits[version].client)
      }
    )
  }
}
