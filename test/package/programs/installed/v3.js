// The smallest server on Effect 3. It needs only what the README's install line gives.
import { createServer } from "node:http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "@effect/platform"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Effect, Layer } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"

const Doors = HttpApiGroup.make("doors").add(HttpApiEndpoint.get("open", "/").addError(Errors.Locked))
const Api = HttpErrors.api(HttpApi.make("house").add(Doors))
const DoorsLive = HttpApiBuilder.group(Api, "doors", (handlers) =>
  handlers.handle("open", () => Effect.fail(new Errors.Locked()))
)

HttpApiBuilder.serve().pipe(
  Layer.provide(HttpApiBuilder.api(Api)),
  Layer.provide([DoorsLive, HttpErrors.layer(Api)]),
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.env.PORT) })),
  Layer.launch,
  NodeRuntime.runMain
)
