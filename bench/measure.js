// How contenders are compared: in alternating rounds, so that a slow moment of the machine hits them all.
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)]

export const median = (values) => quantile(values, 0.5)

export const cpuMicros = () => {
  const { user, system } = process.cpuUsage()
  return user + system
}

/** A contender that runs in this process. It gives the CPU time of one operation. */
export const timed = (operation, times) => () => {
  const began = cpuMicros()
  // Kept, so that the work cannot be optimised away.
  for (let done = 0; done < times; done++) timed.result = operation()
  return (cpuMicros() - began) / times
}

const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3))

/** Prints each contender's median and quartiles, and gives a function that prints the ratio of two. */
export const compare = async (title, contenders, { rounds = 15, warmUp = 3, unit = "us" } = {}) => {
  const names = Object.keys(contenders)
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = -warmUp; round < rounds; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) {
      const sample = await contenders[name]()
      if (round >= 0) samples[name].push(sample)
    }
  }
  console.log(`\n${title}`)
  for (const [name, values] of Object.entries(samples)) {
    console.log(
      `  ${name.padEnd(44)} ${figure(median(values)).padStart(7)} ${unit}  (${figure(quantile(values, 0.25))} to ${figure(quantile(values, 0.75))})`
    )
  }
  return (over, under, target = "") => {
    const ratio = median(samples[over].map((value, round) => value / samples[under][round]))
    console.log(`  = ${over} / ${under}: ${ratio.toFixed(2)}${target && ` (target: ${target})`}`)
  }
}
