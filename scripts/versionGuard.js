// Beside the wrong version of Effect our types are nonsense, and `skipLibCheck` hides the errors that would say why.
// So the build wraps the declared type of each constant: beside the right version it is that type, and beside the
// other any call is an error that names the import to use.

const versions = {
  v3: { onlyInOther: "catchCause", advice: "Effect 4 is installed, so import from effect-errdetail/v4" },
  v4: { onlyInOther: "catchAllCause", advice: "Effect 3 is installed, so import from effect-errdetail, without /v4" }
}

/** The declaration file that has the wrapper. */
export const guardModule = (version) => {
  const { onlyInOther, advice } = versions[version]
  return `import type * as Effect from "effect/Effect";
// No list of arguments fits, not even an empty one, and the compiler prints the type that it expected.
interface WrongVersion {
    <_A = unknown, _B = unknown, _C = unknown>(...args: unknown[] & "${advice}"): never;
    new (...args: unknown[] & "${advice}"): object;
}
/** The type itself, if the installed version of Effect is the one that this import is for. */
export type Guarded<Type> = "${onlyInOther}" extends keyof typeof Effect ? WrongVersion : Type;
`
}

// The compiler indents all lines of a type but the last, which starts with a bracket.
const constant = /^((?:export )?declare const \w+: )(?!unique symbol)([^]*?);\n(?![ )}\]>])/gm

/** Wraps the constants of a declaration file. `from` is its import path for the guard module. */
export const guard = (declarations, from) => {
  const guarded = declarations.replace(constant, "$1Guarded<($2)>;\n")
  return guarded === declarations ? declarations : `import type { Guarded } from ${JSON.stringify(from)};\n${guarded}`
}
