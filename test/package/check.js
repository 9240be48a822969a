/** Runs one named check and prints its outcome. The first argument of the process picks checks by name. */
export const check = async (name, body) => {
  if (!name.match(process.argv[2] ?? "")) return
  const began = Date.now()
  try {
    await body()
    console.log(`ok    ${name} (${Math.round((Date.now() - began) / 1000)} s)`)
  } catch (error) {
    console.log(`FAIL  ${name}\n${error.message.slice(0, 20_000)}`)
    process.exitCode = 1
  }
}
