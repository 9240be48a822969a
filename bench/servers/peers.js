import { createServer } from "node:http"
import createFastifyError from "@fastify/error"
import express from "express"
import fastify from "fastify"
import createHttpError from "http-errors"
import { details, envelope } from "../answer.js"
import { loopback, offer, settings } from "./control.js"

const servers = {
  "node:http": () => {
    const respond = (_, response) => {
      const body = JSON.stringify(envelope())
      response
        .writeHead(400, { "content-type": "application/json", "content-length": Buffer.byteLength(body) })
        .end(body)
    }
    offer(createServer(respond)).listen(loopback)
  },
  Fastify: () => {
    const InvalidArgument = createFastifyError("INVALID_ARGUMENT", "Bad Request", 400)
    const app = fastify()
    app.get("/error", () => {
      throw Object.assign(new InvalidArgument(), { details: details() })
    })
    app.setErrorHandler((error, _, reply) => void reply.code(error.statusCode).send(envelope(error.details)))
    offer(app.server)
    app.listen(loopback)
  },
  Express: () => {
    const app = express()
    app.get("/error", (_, __, next) => next(createHttpError(400, { details: details() })))
    app.use((error, _, response, __) => response.status(error.status).json(envelope(error.details)))
    offer(createServer(app)).listen(loopback)
  }
}

servers[settings.name]()
