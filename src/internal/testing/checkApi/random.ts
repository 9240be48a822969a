import { fc } from "../fastCheck.js"

/** fast-check's seeded generator. A request depends on earlier answers, so values are drawn one at a time. */
export interface Random {
  /** Both bounds are included. */
  readonly int: (min: number, max: number) => number
  readonly chance: (probability: number) => boolean
  /** The list must not be empty. */
  readonly pick: <A>(values: ReadonlyArray<A>) => A
  readonly shuffled: <A>(values: ReadonlyArray<A>) => ReadonlyArray<A>
  readonly draw: <A>(arbitrary: fc.Arbitrary<A>) => A
}

/** The generator that fast-check hands to an arbitrary. Its versions differ in how one is made. */
const generatorOf = (seed: number): fc.Random => {
  class Generator extends fc.Arbitrary<fc.Random> {
    generate = (generator: fc.Random) => new fc.Value(generator, undefined)
    canShrinkWithoutContext = (_: unknown): _ is fc.Random => false
    shrink = () => fc.Stream.nil<fc.Value<fc.Random>>()
  }
  return fc.sample(new Generator(), { seed, numRuns: 1, examples: [], path: "" })[0] as fc.Random
}

/** Each name has its own sequence, so leaving out one endpoint does not change what is drawn for the others. */
export const randomFor = (seed: number, name: string): Random => {
  const generator = generatorOf(fc.hash(`${seed} ${name}`))
  const int = (min: number, max: number) => generator.nextInt(min, max)
  return {
    int,
    chance: (probability) => int(0, 999) < probability * 1000,
    pick: <A>(values: ReadonlyArray<A>) => values[int(0, values.length - 1)] as A,
    shuffled: (values) =>
      values
        .map((value) => ({ value, place: int(0, 2 ** 30) }))
        .sort((a, b) => a.place - b.place)
        .map(({ value }) => value),
    draw: (arbitrary) => arbitrary.generate(generator, undefined).value
  }
}
