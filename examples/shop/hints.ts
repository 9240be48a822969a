import { Console } from "effect"

const json = "-H 'content-type: application/json' -d"

export const printHints = (url: string) =>
  Console.log(`The shop is at ${url}. Swagger UI is at ${url}/docs, and the error reference at ${url}/errors. Try:

curl -s ${url}/users ${json} '{"email":"ada#example.com","password":""}'
curl -s ${url}/users ${json} '{"email":"ada@example.com","password":"long enough"}'
curl -s ${url}/users -H 'accept: application/problem+json' ${json} '{"email":7}'
curl -si ${url}/orders/1

With the token from the second line in TOKEN:
curl -s ${url}/orders -H "authorization: Bearer $TOKEN" ${json} '{"items":[{"sku":"teapot","quantity":9}]}'
curl -s ${url}/orders -H "authorization: Bearer $TOKEN" -H 'accept-language: de' ${json} '{"items":[{"quantity":0}]}'
curl -s ${url}/order-batches -H "authorization: Bearer $TOKEN" ${json} '{"orders":[{"items":[{"sku":"tea","quantity":1}]},{"items":[{"sku":"coffee","quantity":1}]}]}'
curl -s ${url}/orders/7 -H "authorization: Bearer $TOKEN"
`)
