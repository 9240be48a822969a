// Compiled beside what openapi-typescript generates from the shop's document.
import type { paths } from "./shop.js"

type Refusal = paths["/orders"]["post"]["responses"][404 | 409]["content"]

export const fromEnvelope = ({ error }: Refusal["application/json"]): string =>
  // @ts-expect-error Only OUT_OF_STOCK has data.
  error.code === "OUT_OF_STOCK" ? error.data.sku : error.data.sku

export const available = ({ error }: Refusal["application/json"]): number =>
  error.code === "OUT_OF_STOCK" ? error.data.available : 0

export const fromProblem = (problem: Refusal["application/problem+json"]): number =>
  problem.code === "OUT_OF_STOCK" ? problem.available : 0
