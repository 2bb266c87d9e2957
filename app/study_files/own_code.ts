import { posix } from 'node:path'
import * as esbuild from 'esbuild'
import { ASSET_INDEX, INHERITED_FOLDER } from '#protocol/assets/sources'
import type { Problem } from '#protocol/problems'
import { TRIAL_FILES } from '#protocol/trials/read_list'

const PROVIDED = /^(studyhall\/study|preact(\/hooks|\/jsx-runtime)?)$/
const ENDINGS = ['', '.tsx', '.ts', '.jsx', '.js', '/index.tsx', '/index.ts', '/index.js']
const LOADERS: Record<string, esbuild.Loader> = {
  '.tsx': 'tsx',
  '.ts': 'ts',
  '.jsx': 'jsx',
  '.js': 'jsx',
  '.css': 'css',
  '.json': 'json',
  '.txt': 'text',
  '.csv': 'text',
}

export interface OwnBundle {
  script: string
  style: string
  sourceMap?: string
}

export const SIMULATION_FILES = ['simulate.ts', 'simulate.js']
export const SERVER_FILES = ['server.ts', 'server.js']

/** The text files that a check reads beside the protocol: frames, scripts and a trial list. */
export function isOwnSource(path: string): boolean {
  if (
    [...SIMULATION_FILES, ...SERVER_FILES, ...TRIAL_FILES, INHERITED_FOLDER + ASSET_INDEX].includes(
      path
    )
  )
    return true
  return /^(frames|server)\//.test(path) && posix.extname(path).toLowerCase() in LOADERS
}

/** Bundles `frames/` without running it. */
export async function bundleOwnCode(
  sources: Record<string, string>
): Promise<{ bundle?: OwnBundle; problems: Problem[] }> {
  const entries = Object.keys(sources).filter((path) =>
    /^frames\/[^/]+(?<!\.d)\.[jt]sx?$/i.test(path)
  )
  if (!entries.length) return { problems: [] }
  const contents = entries.map(
    (path, i) =>
      `import * as m${i} from ${JSON.stringify(`./${path}`)}; studyhall.register({ ...m${i} }.default)`
  )
  return bundle(withoutServer(sources), contents.join('\n'), 'globalThis.studyhall')
}

/** What is bundled for a browser must never hold the server's rules. */
export function withoutServer(sources: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(sources).filter(([path]) => !/^(server[./]|inherited\/)/.test(path))
  )
}

/** It reads only `sources`, never the disk or the network. `provided` is what `studyhall/study` gives. */
export async function bundle(
  sources: Record<string, string>,
  contents: string,
  provided: string,
  { mapped = false } = {}
): Promise<{ bundle?: OwnBundle; problems: Problem[] }> {
  try {
    const { outputFiles } = await esbuild.build({
      stdin: { contents },
      ...{
        bundle: true,
        write: false,
        outfile: 'frames.js',
        format: 'iife',
        target: 'es2022',
        minifyWhitespace: !mapped,
        sourcemap: mapped && 'external',
        sourcesContent: false,
      },
      ...{ jsx: 'automatic', jsxImportSource: 'preact', tsconfigRaw: {}, logLevel: 'silent' },
      plugins: [onlyFrom(sources, provided)],
    })
    const output = (ending: string): string =>
      outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? ''
    const made = { script: output('.js'), style: output('.css') }
    return { bundle: mapped ? { ...made, sourceMap: output('.map') } : made, problems: [] }
  } catch (error) {
    const { errors } = error as Partial<esbuild.BuildFailure>
    if (!errors) throw error
    const problems = errors.map(({ text, location }): Problem => {
      const file = location?.file.replace(/^study:/, '') ?? 'frames/'
      return { severity: 'error', message: text, file, line: location?.line ?? null, path: null }
    })
    return { problems }
  }
}

function onlyFrom(sources: Record<string, string>, provided: string): esbuild.Plugin {
  return {
    name: 'study',
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ path, importer, kind, namespace }) => {
        if (PROVIDED.test(path)) return { path: 'studyhall', namespace: 'provided' }
        // A style sheet is published in own/, so that ../assets/ leads where it did in frames/.
        if (kind === 'url-token') return { path, external: true }
        const wanted = posix.join(namespace === 'study' ? posix.dirname(importer) : '', path)
        const candidates = [wanted, wanted.replace(/\.jsx?$/, '')].flatMap((stem) =>
          ENDINGS.map((ending) => stem + ending)
        )
        const found =
          path.startsWith('.') && candidates.find((name) => Object.hasOwn(sources, name))
        if (found) return { path: found, namespace: 'study' }
        return {
          errors: [
            {
              text: `"${path}" cannot be imported. A script can use the files in frames/, and "studyhall/study". Only server.ts can use those in server/.`,
            },
          ],
        }
      })
      build.onLoad({ filter: /^/, namespace: 'provided' }, () => ({
        contents: `module.exports = ${provided}`,
      }))
      build.onLoad({ filter: /^/, namespace: 'study' }, ({ path }) => ({
        contents: sources[path],
        loader: LOADERS[posix.extname(path).toLowerCase()] ?? 'text',
      }))
    },
  }
}
