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

/** Each contender's samples, taken in turn. None runs twice in a row, which would give it warmer caches. */
export const sample = async (contenders, { rounds = 15, warmUp = 3 } = {}) => {
  const names = Object.keys(contenders)
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = -warmUp; round < rounds; round++) {
    for (const name of names) {
      const value = await contenders[name]()
      if (round >= 0) samples[name].push(value)
    }
  }
  return samples
}

/**
 * Prints each contender's median and quartiles, and gives a function that prints the ratio of two. A trial is the
 * samples of one set of processes. The ratio is the median over the trials of the median over their rounds.
 */
export const summarise = (title, trials, unit = "us") => {
  console.log(`\n${title}`)
  for (const name of Object.keys(trials[0])) {
    const values = trials.flatMap((samples) => samples[name])
    console.log(
      `  ${name.padEnd(44)} ${figure(median(values)).padStart(7)} ${unit}  (${figure(quantile(values, 0.25))} to ${figure(quantile(values, 0.75))})`
    )
  }
  return (over, under, target = "") => {
    const ratios = trials.map((samples) => median(samples[over].map((value, round) => value / samples[under][round])))
    const range = ratios.length > 1 ? ` (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})` : ""
    console.log(`  = ${over} / ${under}: ${median(ratios).toFixed(2)}${range}${target && ` (target: ${target})`}`)
  }
}

export const compare = async (title, contenders, options = {}) =>
  summarise(title, [await sample(contenders, options)], options.unit)
