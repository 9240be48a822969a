// Generates a schema together with values for it, damaged in known places. `pick(n)` gives a number below n.
import { Schemas, version } from "#harness"
import { Schema } from "effect"
import { MoreSchemas } from "./schemas.js"

/** Every damaged value holds one of these. */
export const markers = /zqzq|987654/

const [text, number] = ["zqzq", 987654]

/** With `isServed`, it also makes what only the search of a served request can explain in full. */
export const generate = (pick, isServed = false) => {
  let names = 0
  const name = () => `f${names++}`
  const oneOf = (items) => items[pick(items.length)]
  const some = (least, most, make) => Array.from({ length: least + pick(most - least + 1) }, make)
  const isDamaged = () => pick(4) === 0

  /** A node is a schema, and a function that gives a value for it and notes each fault as `field code`. */
  const node = (schema, good, faults) => ({
    schema,
    value: (field, noted, intact = false) => {
      if (intact || !isDamaged()) return good(field, noted)
      const [value, code] = oneOf(faults)
      noted.push(`${field} ${code}`)
      return value
    }
  })
  const leaf = (schema, good, ...faults) => node(schema, () => good, faults)
  const notObject = [
    [text, "invalid_type"],
    [number, "invalid_type"]
  ]

  const leaves = [
    () => leaf(Schema.String, "", [number, "invalid_type"], [{ text }, "invalid_type"]),
    () => leaf(Schema.Boolean, true, [text, "invalid_type"]),
    () => leaf(Schema.Number, 1, [text, "invalid_type"], [[number], "invalid_type"]),
    () => leaf(Schemas.minLength(6), "abcdef", [text, "out_of_range"], [number, "invalid_type"]),
    () => leaf(Schemas.between(1, 9), 5, [number, "out_of_range"], [number + 0.5, "invalid_type"]),
    () => leaf(Schemas.pattern(/^a$/), "a", [text, "invalid_format"]),
    () => leaf(Schemas.literals("a", "b"), "b", [text, "invalid_value"], [number, "invalid_value"]),
    () => leaf(Schemas.numberFromString, "1", [text, "invalid_format"], [number, "invalid_type"]),
    () => leaf(Schemas.date, "2020-01-01", [text, "invalid_format"]),
    () => leaf(Schemas.bigint, "1", [text, "invalid_format"]),
    () => leaf(MoreSchemas.redacted(Schemas.minLength(6)), "abcdef", [text, "out_of_range"]),
    // The second check throws on what the first refuses.
    () =>
      leaf(
        Schemas.filter(Schemas.pattern(/^a./), (value) => /^a(.)/.exec(value)[1] === "b"),
        "ab",
        ...(isServed ? [[text, "invalid_format"]] : []),
        ["azqzq", "invalid_value"]
      ),
    () =>
      leaf(
        MoreSchemas.lookUp((value) => value !== text),
        "free",
        [text, "invalid_value"]
      ),
    () => leaf(Schema.NonEmptyArray(Schema.Boolean), [true], [[], "out_of_range"]),
    () => leaf(Schemas.union(Schema.Boolean, Schema.Number), 1, [text, "invalid_type"])
  ]

  const fieldsOf = (depth) => some(1, 3, () => ({ key: name(), isOptional: pick(4) === 0, ...any(depth - 1) }))
  const structOf = (fields, more = {}) =>
    Schema.Struct({
      ...more,
      ...Object.fromEntries(fields.map((f) => [f.key, f.isOptional ? Schema.optional(f.schema) : f.schema]))
    })
  /** `kept` is a field that is always there, as nothing else would say which member is meant. */
  const objectOf = (fields, at, noted, kept?) => {
    const object = {}
    for (const field of fields) {
      if (field === kept || pick(6) > 0) object[field.key] = field.value(`${at}.${field.key}`, noted)
      else if (!field.isOptional) noted.push(`${at}.${field.key} required`)
    }
    return object
  }
  /** Nests some members in a union of their own. */
  const unionOf = ([first, ...rest]) =>
    rest.length > 1 && pick(2)
      ? Schemas.union(first, Schemas.named(Schemas.union(...rest), name()))
      : Schemas.union(first, ...rest)

  const branches = [
    (depth) => {
      const fields = fieldsOf(depth)
      const struct = structOf(fields)
      const schema = oneOf([
        () => struct,
        () => Schema.NullOr(struct),
        () => Schema.suspend(() => struct),
        () => class extends Schema.Class(name())(struct.fields) {}
      ])()
      return node(schema, (at, noted) => objectOf(fields, at, noted), notObject)
    },
    (depth) => {
      const item = any(depth - 1)
      const items = (at, noted) => some(0, 3, (_, index) => item.value(`${at}[${index}]`, noted))
      return node(Schema.Array(item.schema), items, notObject)
    },
    (depth) => {
      const item = any(depth - 1)
      const entries = (at, noted) => some(0, 2, (_, index) => [`k${index}`, item.value(`${at}.k${index}`, noted)])
      return node(Schemas.record(item.schema), (at, noted) => Object.fromEntries(entries(at, noted)), notObject)
    },
    (depth) => {
      const [tag, shared] = [name(), pick(2) ? { version: 1 } : {}]
      const literals = shared.version ? { version: Schema.Literal(1) } : {}
      const members = some(2, 4, () => ({ tags: some(1, 3, name), fields: fieldsOf(depth) }))
      const schemas = members.map(({ tags, fields }) =>
        structOf(fields, {
          ...literals,
          [tag]: tags.length === 1 ? Schema.Literal(tags[0]) : Schemas.literals(...tags)
        })
      )
      const value = (at, noted) => {
        const { tags, fields } = oneOf(members)
        if (pick(5) > 0) return { ...shared, [tag]: oneOf(tags), ...objectOf(fields, at, noted) }
        // Without its tag, nothing can be said of a member's other fields.
        const isMissing = pick(2) === 0
        noted.push(`${at}.${tag} ${isMissing ? "required" : "invalid_value"}`)
        return { ...shared, ...(!isMissing && { [tag]: text }), ...objectOf(fields, at, []) }
      }
      return node(unionOf(schemas), value, notObject)
    },
    (depth) => {
      // Each member has a required field of its own, so that no other member takes its values.
      const members = some(2, 3, () => [{ key: name(), ...any(depth - 1) }, ...fieldsOf(depth)])
      const value = (at, noted) => {
        const fields = oneOf(members)
        return objectOf(fields, at, noted, fields[0])
      }
      return node(unionOf(members.map((fields) => structOf(fields))), value, notObject)
    }
  ]

  const recursive = (members, value) => {
    const Tree = Schemas.named(Schemas.union(...members(Schema.Array(Schema.suspend(() => Tree)))), name())
    const valueAt = (depth) => (at, noted) =>
      value(depth, at, noted, (key) => some(1, 2, (_, index) => valueAt(depth - 1)(`${at}.${key}[${index}]`, noted)))
    return node(Tree, valueAt(pick(4)), notObject)
  }

  const servedBranches = [
    (depth) => {
      const fields = some(1, 3, () => ({ key: name(), ...any(depth - 1) }))
      // On Effect 4, a name in the program may be another field's name on the wire.
      const inner = pick(3) === 0 && version === 4 ? fields.map(({ key }) => key).reverse() : fields.map(name)
      const schema = MoreSchemas.renaming(...fields.map(({ key, schema }, index) => [inner[index], key, schema]))
      return node(schema, (at, noted) => objectOf(fields, at, noted), notObject)
    },
    () => {
      const [inner, key] = [name(), name()]
      const struct = MoreSchemas.renaming([inner, key, Schemas.numberFromString])
      const schema = Schemas.filter(
        struct,
        (value) => value[inner] > 0 || { path: [inner], message: "No", issue: "No" }
      )
      const field = leaf(undefined, "1", ["-987654", "invalid_value"], [text, "invalid_format"])
      return node(schema, (at, noted) => ({ [key]: field.value(`${at}.${key}`, noted) }), notObject)
    },
    (depth) => {
      const item = any(depth - 1)
      const items = (at, noted) => some(0, 3, (_, index) => item.value(`${at}[${index}]`, noted))
      return node(oneOf(Object.values(MoreSchemas.sets))(item.schema), items, notObject)
    },
    (depth) => {
      const [key, item] = [leaf(Schemas.minLength(6), "abcdef", [text, "out_of_range"]), any(depth - 1)]
      const entries = (at, noted) =>
        some(0, 2, (_, index) => [
          key.value(`${at}[${index}][0]`, noted) + index,
          item.value(`${at}[${index}][1]`, noted)
        ])
      return node(oneOf(Object.values(MoreSchemas.maps))(key.schema, item.schema), entries, notObject)
    },
    () => {
      const fields = fieldsOf(1)
      const value = (at, noted) => JSON.stringify(objectOf(fields, at, noted))
      return node(MoreSchemas.json(structOf(fields)), value, [[number, "invalid_type"]])
    },
    () => {
      const item = any(0)
      return recursive(
        (args) => [
          Schema.Struct({ op: Schemas.literals("and", "or"), args }),
          Schema.Struct({ op: Schema.Literal("not"), args }),
          Schema.Struct({ op: Schemas.literals("eq", "ne"), value: item.schema })
        ],
        (depth, at, noted, children) =>
          depth > 0
            ? { op: oneOf(["and", "or", "not"]), args: children("args") }
            : { op: oneOf(["eq", "ne"]), value: item.value(`${at}.value`, noted) }
      )
    },
    () => {
      const item = any(0)
      return recursive(
        (list) => [Schema.Struct({ all: list }), Schema.Struct({ any: list }), Schema.Struct({ is: item.schema })],
        (depth, at, noted, children) => {
          const key = oneOf(["all", "any"])
          return depth > 0 ? { [key]: children(key) } : { is: item.value(`${at}.is`, noted) }
        }
      )
    }
  ]
  if (isServed) branches.push(...servedBranches)

  const any = (depth) => (depth === 0 || pick(3) === 0 ? oneOf(leaves)() : oneOf(branches)(depth))

  const root = oneOf(branches)(3)
  return {
    schema: Schema.Struct({ it: root.schema }),
    damaged: () => {
      const faults = []
      return { value: { it: root.value("it", faults, true) }, faults: faults.sort() }
    }
  }
}
