// What the build changes in a declaration file's comments, so that an editor shows the right text on hover.

const overloaded = /^(\/\*\*(?:(?!\*\/)[^])*\*\/\n)(export declare const \w+: \{\n)([^]*?^\};)/gm

/** At a call, an editor shows the comment of the overload that fits. So each gets its function's, unless it has one. */
export const withOverloadDocs = (code) =>
  code.replace(overloaded, (_, comment, head, members) => {
    const indented = comment.replace(/^(?=.)/gm, "    ")
    return comment + head + members.replace(/(?<!\*\/\n)^(?= {4}[(<])/gm, () => indented)
  })

/** An example's lines end at the next tag, or with the comment. */
export const example = /^( +\* @example)(?: (v\d))?\n((?: +\*(?! @|\/).*\n)*)/gm

/** In the source, `@example v3` and `@example v4` mark an example for one version of Effect. Only that version shows it. */
export const withExamplesOf = (version, code) =>
  code.replace(example, (_, tag, only = version, lines) => (only === version ? `${tag}\n${lines}` : ""))
