import { readFile } from 'node:fs/promises'
import edge from 'edge.js'
import type { Report } from '#simulation/tally'
import { packagePath } from '#start/paths'

/** The report as one file, which loads nothing. */
export async function reportHtml(name: string, report: Report): Promise<string> {
  const style = await readFile(packagePath('build/public/static/portal.css'), 'utf8')
  return edge.render('simulations/file', { name, report, style })
}
