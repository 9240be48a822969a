import { Layer, Schema } from "effect"
import { Errors } from "effect-errdetail/v4"
import { FetchHttpClient, HttpRouter } from "effect/http"
import { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import { it } from "vitest"
import { expectToCross, failures } from "./rpc.js"
import { EmailTaken, using } from "../harness/support.js"
import { listen } from "../harness/v4/harness.js"

it("errors cross effect/rpc", async () => {
  const group = RpcGroup.make(
    Rpc.make("fail", { payload: { index: Schema.Int }, error: Schema.Union([EmailTaken, Errors.Internal]) })
  )
  const routes = RpcServer.layerHttp({ group, path: "/rpc", protocol: "http" }).pipe(
    Layer.provide([group.toLayer({ fail: ({ index }) => failures[index] }), RpcSerialization.layerJson])
  )
  const { url } = await using(listen(HttpRouter.serve(routes, { disableLogger: true, disableListenLog: true })))
  const protocol = RpcClient.layerProtocolHttp({ url: `${url}/rpc` }).pipe(
    Layer.provide([FetchHttpClient.layer, RpcSerialization.layerJson])
  )
  await expectToCross(RpcClient.make(group), protocol, FetchHttpClient.Fetch)
})
