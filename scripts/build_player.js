import { cp, readFile } from 'node:fs/promises'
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

/** See player/core.ts. */
const oneCore = {
  name: 'one-core',
  setup(build) {
    const core = JSON.stringify(join(ROOT, 'player/core.ts'))
    build.onLoad(
      {
        filter:
          /player[\\/](views[\\/].*|media[\\/]pdf|own_parts|engine[\\/]hybrid|live[\\/]attend|jspsych[\\/]run)\.tsx?$/,
      },
      async ({ path }) => ({
        contents: `${await readFile(path, 'utf8')}\nimport ${core}`,
        loader: path.endsWith('x') ? 'tsx' : 'ts',
      })
    )
  },
}

/** jsPsych's styles are added only to its studies, and without their fonts: some come from a third party. */
const stylesAsText = {
  name: 'styles-as-text',
  setup(build) {
    build.onLoad({ filter: /node_modules[\\/]@?jspsych[\\/].*\.css$/ }, async ({ path }) => {
      const style = await readFile(path, 'utf8')
      const { code } = await esbuild.transform(style.replace(/@font-face\s*{[^}]*}/g, ''), {
        loader: 'css',
        minify: true,
      })
      return { contents: code, loader: 'text' }
    })
  },
}

/** Writes the bundled player to `<out>/player`, and beside it the kits for studies' own frames and simulations. */
export async function buildPlayer(out) {
  const outdir = join(out, 'player')
  await esbuild.build({
    ...BROWSER,
    entryPoints: { player: 'player/main.ts' },
    outdir,
    splitting: true,
    chunkNames: 'parts/[hash]',
    charset: 'utf8',
    plugins: [oneCore, stylesAsText],
  })
  await esbuild.build({
    ...BROWSER,
    entryPoints: {
      kit: 'protocol/kit.ts',
      simulation_kit: 'protocol/simulation/kit.ts',
      server_kit: 'protocol/server/kit.ts',
    },
    format: 'iife',
    outdir: out,
  })
  await cp(join(ROOT, 'player/index.html'), join(outdir, 'index.html'))
}
