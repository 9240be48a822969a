// A small service on Effect 4. In this checkout: `npm run start:effect4`.
import { createServer } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Effect, Layer, Schema } from "effect"
import { ApiError, Format, HttpErrors } from "effect-errdetail/v4"
import { HttpRouter } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"

class NoteNotFound extends ApiError.define<NoteNotFound>()("NoteNotFound", {
  kind: "NotFound",
  message: "No such note",
  fields: { id: Schema.Int }
}) {}

const Note = Schema.Struct({ title: Schema.NonEmptyString, text: Schema.String.check(Schema.isMaxLength(1000)) })

const Notes = HttpApiGroup.make("notes").add(
  HttpApiEndpoint.post("add", "/notes", { payload: Note, success: Schema.Struct({ id: Schema.Int }) }),
  HttpApiEndpoint.get("get", "/notes/:id", { params: { id: Schema.Int }, success: Note, error: NoteNotFound })
)

const Api = HttpErrors.api(HttpApi.make("notes").add(Notes), { format: Format.problem({ baseUrl: "/errors" }) })

const NotesLive = HttpApiBuilder.group(Api, "notes", (handlers) => {
  const notes: Array<typeof Note.Type> = []
  return handlers
    .handle("add", ({ payload }) => Effect.sync(() => ({ id: notes.push(payload) })))
    .handle("get", ({ params: { id } }) => {
      const note = notes[id - 1]
      return note === undefined ? Effect.fail(new NoteNotFound({ id })) : Effect.succeed(note)
    })
})

const Routes = Layer.mergeAll(
  HttpApiBuilder.layer(Api, { openapiPath: "/openapi.json" }),
  HttpErrors.reference(Api)
).pipe(Layer.provide(NotesLive), Layer.provide(HttpErrors.layer(Api)))

HttpRouter.serve(Routes).pipe(
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(process.env.PORT ?? 3000) })),
  Layer.launch,
  NodeRuntime.runMain
)
