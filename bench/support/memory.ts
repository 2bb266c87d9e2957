import { readFileSync, writeFileSync } from 'node:fs'

/** A started process's memory: `VmRSS` is what it has now, and `VmHWM` its peak. */
export function megabytesOf({ child }, field) {
  const status = readFileSync(`/proc/${child.pid}/status`, 'utf8')
  return Math.round(new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1] / 1024)
}

/** Gives a function that tells how far the process has since grown, at its peak. */
export function watchGrowth(server) {
  // This resets the kernel's record of the peak.
  writeFileSync(`/proc/${server.child.pid}/clear_refs`, '5')
  const before = megabytesOf(server, 'VmRSS')
  return () => megabytesOf(server, 'VmHWM') - before
}
