import { Format } from "effect-errdetail"

const { make: _, ...builtIn } = Format

export const formats = Object.values(builtIn).map((format) => format())
