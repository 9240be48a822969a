// The 400 that every contender must give.
import assert from "node:assert/strict"

export const details = () => [
  {
    domain: "user.auth",
    code: "invalid_email",
    description: "email validation failed",
    field: "user.email",
    reason: "invalid character detected"
  },
  {
    domain: "user.auth",
    code: "invalid_password",
    description: "password validation failed",
    field: "user.password",
    reason: "password is empty"
  }
]

export const envelope = (list = details(), status = 400) => ({
  error: { status, title: "invalid argument", code: "INVALID_ARGUMENT", details: list }
})

export const assertAnswer = (name, { status, body }, expectedStatus = 400) => {
  const json = JSON.parse(body)
  assert.deepEqual([name, status, (json.error ?? json).details], [name, expectedStatus, details()])
}
