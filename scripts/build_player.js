import { cp } from 'node:fs/promises'
import { join } from 'node:path'
import * as esbuild from 'esbuild'
import { ROOT } from './fingerprint.js'

export const BROWSER = {
  absWorkingDir: ROOT,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome120', 'firefox121', 'safari17'],
}

/** Writes the bundled player to `<out>/player`, and beside it the kit for studies' own frames. */
export async function buildPlayer(out) {
  const outdir = join(out, 'player')
  await esbuild.build({
    ...BROWSER,
    entryPoints: { player: 'player/main.tsx' },
    outdir,
    splitting: true,
    chunkNames: 'parts/[hash]',
  })
  await esbuild.build({
    ...BROWSER,
    entryPoints: ['protocol/kit.ts'],
    format: 'iife',
    outfile: join(out, 'kit.js'),
  })
  await cp(join(ROOT, 'player/index.html'), join(outdir, 'index.html'))
}
