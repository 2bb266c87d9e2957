import { cp, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import * as esbuild from 'esbuild'
import { ROOT, SERVER_FOLDERS, filesIn, fingerprint, isBuilt } from './fingerprint.js'

const BROWSER = {
  absWorkingDir: ROOT,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome120', 'firefox121', 'safari17'],
}

/** Builds beside `build/` and then takes its place, so that two commands can start at once. */
export async function build() {
  const stamp = fingerprint()
  const out = await mkdtemp(join(ROOT, 'build-'))
  try {
    await Promise.all([buildServer(out), buildPlayer(out), buildPortalAssets(out)])
    await writeFile(join(out, 'fingerprint'), stamp)
    if (isBuilt()) return
    await rm(join(ROOT, 'build'), { recursive: true, force: true })
    await rename(out, join(ROOT, 'build')).catch((error) => {
      if (!isBuilt()) throw error
    })
  } finally {
    await rm(out, { recursive: true, force: true })
  }
}

async function buildServer(out) {
  const sources = SERVER_FOLDERS.flatMap(filesIn).filter((file) => /(?<!\.d)\.ts$/.test(file))
  await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ['adonisrc.ts', ...sources],
    outdir: out,
    outbase: ROOT,
    platform: 'node',
    format: 'esm',
    target: 'node24',
    sourcemap: 'inline',
    sourcesContent: false,
  })
  const { type, imports } = JSON.parse(await readFile(join(ROOT, 'package.json'), 'utf8'))
  await writeFile(join(out, 'package.json'), JSON.stringify({ type, imports }))
}

async function buildPlayer(out) {
  const outdir = join(out, 'player')
  await esbuild.build({
    ...BROWSER,
    entryPoints: { player: 'player/main.tsx' },
    outdir,
    splitting: true,
    chunkNames: 'parts/[hash]',
  })
  await cp(join(ROOT, 'player/index.html'), join(outdir, 'index.html'))
}

async function buildPortalAssets(out) {
  await esbuild.build({
    ...BROWSER,
    entryPoints: ['portal.css', 'portal.ts', 'icon.svg'].map((file) => `resources/assets/${file}`),
    outdir: join(out, 'public/static'),
    loader: { '.svg': 'copy' },
  })
}

if (import.meta.main) await build()
