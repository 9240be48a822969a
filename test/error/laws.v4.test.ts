import { Logger } from "effect"
import { it } from "vitest"
import { check, laws } from "./laws.js"

for (const law of laws) it(law.name, () => check(law, Logger.layer([])))
