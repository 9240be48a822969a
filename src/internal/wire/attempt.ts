/** For the error path, which handles values of any shape and must not fail itself. */
export const attempt = <A>(evaluate: () => A): A | undefined => {
  try {
    return evaluate()
  } catch {
    return undefined
  }
}
