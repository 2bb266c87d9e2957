import { createWriteStream, existsSync } from 'node:fs'
import { mkdir, readdir, writeFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { pathToFileURL } from 'node:url'
import { exampleFolder } from '#app/studies/examples'
import { storedName } from '#app/studies/stored_protocol'
import { isLitter } from '#app/study_files/listing'
import { openStudy } from '#app/study_files/open'
import { readStudy } from '#app/study_files/read'
import { experimentFile } from '#protocol/jspsych'
import { limitsFrom } from '#protocol/limits'
import { packagePath } from '#start/paths'

/** Makes a study's folder from an example, a zip, a protocol or a Psych-DS download. */
export async function newStudy(folder: string, from: string): Promise<number> {
  const present = await readdir(folder).catch(() => [])
  if (!present.every(isLitter)) throw new Error(`${folder} is not empty.`)
  const source = /[\\/.]/.test(from) ? from : await exampleFolder(from).catch(orPath(from))
  const limits = limitsFrom(process.env)
  using opened = await openStudy(source, limits)
  const { protocol } = await readStudy(opened, limits)

  await mkdir(folder, { recursive: true })
  if (opened.single) await writeFile(join(folder, storedName(protocol.text)), protocol.text)
  for (const [path, file] of opened.single ? [] : opened.files) {
    await mkdir(dirname(join(folder, path)), { recursive: true })
    await pipeline(await file.open(), createWriteStream(join(folder, path)))
  }
  // All of a jsPsych study's folder is published, and it uses neither the types nor the schema.
  if (!experimentFile(protocol.text)) await helpEditors(folder)
  console.log(folder)
  console.error(`Preview it as you write with: studyhall dev ${folder}`)
  return 0
}

function orPath(from: string): (error: Error) => string {
  return (error) => {
    if (existsSync(from)) return from
    throw error
  }
}

/** Points an editor at this installation, so that the folder needs no packages of its own. */
async function helpEditors(folder: string): Promise<void> {
  const preact = dirname(createRequire(packagePath('package.json')).resolve('preact/package.json'))
  const files = {
    'tsconfig.json': {
      extends: packagePath('player/tsconfig.json'),
      compilerOptions: {
        paths: {
          'studyhall/study': [packagePath('player/study.ts')],
          'preact': [preact],
          'preact/*': [join(preact, '*')],
        },
      },
      include: ['**/*.ts', '**/*.tsx', packagePath('player/*.d.ts')],
    },
    '.vscode/settings.json': {
      'files.associations': { 'protocol.json': 'jsonc' },
      'json.schemas': [
        {
          fileMatch: ['protocol.json'],
          url: pathToFileURL(packagePath('schemas/protocol.schema.json')),
        },
      ],
    },
  }
  await mkdir(join(folder, '.vscode'), { recursive: true })
  for (const [name, content] of Object.entries(files))
    if (!existsSync(join(folder, name)))
      await writeFile(join(folder, name), `${JSON.stringify(content, null, 2)}\n`)
}
