import { cp, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import * as esbuild from 'esbuild'
import { BROWSER, buildPlayer } from './build_player.js'
import { ROOT, SERVER_FOLDERS, filesIn, fingerprint, isBuilt } from './fingerprint.js'

/** Builds beside `build/` and then takes its place, so that two commands can start at once. */
export async function build() {
  const stamp = fingerprint()
  const out = await mkdtemp(join(ROOT, 'build-'))
  try {
    await Promise.all([buildServer(out), buildPlayer(out), buildPortalAssets(out)])
    // npm leaves a lockfile out of a package, and a build of the player in Docker needs it.
    await cp(join(ROOT, 'package-lock.json'), join(out, 'lockfile.json'))
    await writeFile(join(out, 'fingerprint'), stamp)
    if (isBuilt()) return
    // Deleting it in place could take files from a build that another command has just put there.
    await rename(join(ROOT, 'build'), `${out}-old`).catch(() => {})
    await rename(out, join(ROOT, 'build')).catch((error) => {
      if (!isBuilt()) throw error
    })
  } finally {
    for (const folder of [out, `${out}-old`]) await rm(folder, { recursive: true, force: true })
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

async function buildPortalAssets(out) {
  await esbuild.build({
    ...BROWSER,
    entryPoints: ['portal.css', 'portal.ts', 'live.css', 'live.ts', 'icon.svg'].map(
      (file) => `resources/assets/${file}`
    ),
    outdir: join(out, 'public/static'),
    loader: { '.svg': 'copy' },
  })
  // Each is loaded only by the pages that need it. The stand-in has to run before any module does.
  await esbuild.build({
    ...BROWSER,
    entryPoints: ['editor.tsx', 'embed.tsx', 'stand_in.ts', 'authoring.css'].map(
      (file) => `resources/editor/${file}`
    ),
    outdir: join(out, 'public/static'),
    format: 'iife',
  })
}

if (import.meta.main) await build()
