// What the benchmark asks of servers/measured.js.
import assert from "node:assert/strict"
import { assertAnswer } from "./answer.js"
import { requestText, spread } from "./load.js"

export const user = { name: "Ada", email: "ada@example.com", age: 36 }
const team = { lead: user, members: [user] }
export const badUser = { name: "", email: 7, age: 1.5 }

export const requests = {
  error: { text: requestText("GET", "/error"), status: 400, hasDetails: true },
  success: { text: requestText("GET", "/success"), status: 200, hasDetails: true },
  valid: { text: requestText("POST", "/user", JSON.stringify(user)), status: 200 },
  flatList: { text: requestText("POST", "/users", JSON.stringify(Array(800).fill(user))), status: 200, weight: 10 },
  nestedList: { text: requestText("POST", "/teams", JSON.stringify(Array(360).fill(team))), status: 200, weight: 10 },
  invalid: { text: requestText("POST", "/user", JSON.stringify(badUser)), status: 400 }
}

/** Sends one of the requests this many times, and checks the answers. */
export const send = ({ connections }, { text, status, hasDetails }, times) =>
  spread(connections, times, async (connection, index) => {
    const response = await connection.send(text)
    if (hasDetails && index === 0) assertAnswer(text, response, status)
    else assert.equal(response.status, status)
  })
