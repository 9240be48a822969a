/** The same schema with another AST. If it is a class, `new`, `make` and `instanceof` still mean the original. */
export const withAst = <S extends object>(schema: S, ast: unknown): S => {
  function Copy(...args: ReadonlyArray<unknown>) {
    return Reflect.construct(schema as new () => object, args)
  }
  Copy.prototype = Reflect.get(schema, "prototype")
  const make: unknown = Reflect.get(schema, "make")
  return Object.defineProperties(Object.setPrototypeOf(Copy, schema), {
    ast: { value: ast, enumerable: true },
    make: { value: typeof make === "function" ? make.bind(schema) : undefined }
  })
}
