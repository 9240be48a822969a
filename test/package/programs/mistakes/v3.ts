// A service that starts and ends. ../../troubleshooting.js makes one mistake at a time in it.
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpServer } from "@effect/platform"
import { Effect, Layer } from "effect"
import { Errors, HttpErrors } from "effect-errdetail"

const Unbound = HttpApi.make("api").add(HttpApiGroup.make("main").add(HttpApiEndpoint.get("get", "/")))
const Api = HttpErrors.api(Unbound)

const MainLive = HttpApiBuilder.group(Api, "main", (handlers) =>
  handlers.handle("get", () => Effect.fail(new Errors.InvalidArgument()))
)

const { handler, dispose } = HttpApiBuilder.toWebHandler(
  HttpApiBuilder.api(Api).pipe(
    Layer.provide(MainLive),
    Layer.provide(HttpErrors.layer(Api)),
    Layer.merge(HttpServer.layerContext)
  )
)
await handler(new Request("http://localhost/"))
await dispose()
