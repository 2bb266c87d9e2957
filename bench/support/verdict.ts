/** Prints a figure beside its target, and fails the run if it is missed. */
export function judge(words, met) {
  console.log(`${met ? 'met   ' : 'MISSED'} ${words}`)
  if (!met) process.exitCode = 1
}
