// Compiled beside what openapi-typescript generates from the shop's document.
import type { paths } from "./shop.js"

type Conflict = paths["/orders"]["post"]["responses"][409]["content"]

export const fromEnvelope = ({ error }: Conflict["application/json"]): string =>
  // @ts-expect-error Only OUT_OF_STOCK has data.
  error.code === "OUT_OF_STOCK" ? error.data.sku : error.data.sku

export const available = ({ error }: Conflict["application/json"]): number =>
  error.code === "OUT_OF_STOCK" ? error.data.available : 0

export const fromProblem = (problem: Conflict["application/problem+json"]): number =>
  problem.code === "OUT_OF_STOCK" ? problem.available : 0
