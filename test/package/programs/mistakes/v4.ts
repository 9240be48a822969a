// A service that starts and ends. ../../troubleshooting.js makes one mistake at a time in it.
import { Effect, Layer } from "effect"
import { Errors, HttpErrors } from "effect-errdetail/v4"
import { HttpRouter, HttpServer } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"

const Unbound = HttpApi.make("api").add(HttpApiGroup.make("main").add(HttpApiEndpoint.get("get", "/")))
const Api = HttpErrors.api(Unbound)

const MainLive = HttpApiBuilder.group(Api, "main", (handlers) =>
  handlers.handle("get", () => Effect.fail(new Errors.InvalidArgument()))
)

await HttpApiBuilder.layer(Api).pipe(
  Layer.provide(MainLive),
  Layer.provide(HttpErrors.layer(Api)),
  Layer.provide([HttpRouter.layer, HttpServer.layerServices]),
  Layer.build,
  Effect.scoped,
  Effect.runPromise
)
