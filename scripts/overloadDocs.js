// At a call, an editor shows the comment of the overload that fits. The source has one comment for all of them.

const overloaded = /^(\/\*\*(?:(?!\*\/)[^])*\*\/\n)(export declare const \w+: \{\n)([^]*?^\};)/gm

/** A declaration file in which each overload has the comment of its function, unless it has one of its own. */
export const withOverloadDocs = (code) =>
  code.replace(overloaded, (_, comment, head, members) => {
    const indented = comment.replace(/^(?=.)/gm, "    ")
    return comment + head + members.replace(/(?<!\*\/\n)^(?= {4}[(<])/gm, () => indented)
  })
