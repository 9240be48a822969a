// What a release has encoded must decode in every later one. Add cases here; never change one.
import { S } from "#harness"
import { Duration, Schema } from "effect"
import { Errors } from "effect-errdetail"
import { expect, it } from "vitest"
import { EmailTaken } from "../harness/support.js"

const Stored = S.union(EmailTaken, Errors.NotFound, Errors.Internal)

it.each([
  ['{"_tag":"NotFound","message":"Not Found","details":[]}', new Errors.NotFound()],
  ['{"_tag":"Internal","message":"Out of order","details":[]}', new Errors.Internal({ message: "Out of order" })],
  [
    '{"_tag":"EmailTaken","message":"Taken","details":[{"domain":"d","code":"c","description":"s","field":"f","reason":"r","meta":{"a":[1,null]}}],"retryAfter":1500,"email":"a@b.c"}',
    new EmailTaken({
      email: "a@b.c",
      message: "Taken",
      retryAfter: Duration.millis(1500),
      details: [{ domain: "d", code: "c", description: "s", field: "f", reason: "r", meta: { a: [1, null] } }]
    })
  ]
])("%s", (text, error) => {
  const decoded = Schema.decodeUnknownSync(Stored)(JSON.parse(text))
  expect(decoded).toBeInstanceOf(error.constructor)
  expect({ ...decoded }).toEqual({ ...error })
  expect(Schema.encodeSync(Stored)(error)).toEqual(JSON.parse(text))
})
