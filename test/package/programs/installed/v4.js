// The smallest server on Effect 4. It needs only what the README's install line gives.
import { createServer } from "node:http"
import { NodeHttpServer, NodeRuntime } from "@effect/platform-node"
import { Effect, Layer } from "effect"
import { Errors, HttpErrors } from "effect-errdetail/v4"
import { HttpRouter } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"

const Doors = HttpApiGroup.make("doors").add(HttpApiEndpoint.get("open", "/", { error: Errors.Locked }))
const Api = HttpErrors.api(HttpApi.make("house").add(Doors))
const DoorsLive = HttpApiBuilder.group(Api, "doors", (handlers) =>
  handlers.handle("open", () => Effect.fail(new Errors.Locked()))
)

HttpRouter.serve(HttpApiBuilder.layer(Api).pipe(Layer.provide(DoorsLive), Layer.provide(HttpErrors.layer(Api)))).pipe(
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.env.PORT) })),
  Layer.launch,
  NodeRuntime.runMain
)
