import { type ComponentChildren, render } from 'preact'
import { useLayoutEffect, useMemo, useState } from 'preact/hooks'
import { fieldAt } from '#protocol/assist'
import type { DryRun } from '#protocol/dry_run'
import { readProtocol, setValue, valueAt } from '#protocol/edits'
import { isPicture, isText } from '#protocol/file_kinds'
import { type Path, formatPath, isObject } from '#protocol/json'
import { JsonSource } from '#protocol/json_source'
import { DEFAULT_LIMITS } from '#protocol/limits'
import { describeProblem } from '#protocol/problems'
import type { Protocol } from '#protocol/resolver/resolve'
import { Code } from './code.js'
import { Fields } from './form.js'
import { Preview } from './preview.js'
import { call } from './requests.js'
import { Files, PROTOCOL, Sequence } from './sidebar.js'
import { Status, Trouble } from './status.js'
import { type Saved, Workspace } from './workspace.js'

interface Setting {
  url: string
  saved: Saved
  user: string
  readOnly: boolean
  comments: { about: string; name: string; text: string; by: string }[]
}

const MAIN_FILES = ['index.html', 'experiment.js', 'protocol.js', PROTOCOL]

const root = document.querySelector<HTMLElement>('#editor')!
const { url, user, readOnly, comments, ...setting } = JSON.parse(root.dataset.setting!) as Setting
const workspace = new Workspace(url, setting.saved, `draft ${user} ${url}`)

function Editor(): ComponentChildren {
  const [, redraw] = useState({})
  const [opened, open] = useState('')
  const [picked, pick] = useState<Path>()
  const [wantsCode, showCode] = useState(false)
  const [goTo, setGoTo] = useState<{ line: number }>()
  const { saved, paths, pending } = workspace
  workspace.onChange = () => redraw({})
  useLayoutEffect(() => {
    // The form for uploads, under the editor, has to name the revision that it replaces.
    for (const input of document.querySelectorAll<HTMLInputElement>('[name="base_revision"]'))
      input.value = saved.revision
  })

  const main = MAIN_FILES.find((name) => paths.includes(name))!
  const file = paths.includes(opened) ? opened : main
  const source = main === PROTOCOL ? workspace.text(PROTOCOL) : undefined
  const protocol = useMemo(() => (source === undefined ? null : readProtocol(source)), [source])
  const frame = picked && (!protocol || isObject(valueAt(protocol, picked))) ? picked : undefined
  const name = frame && String(frame[1])
  const inForm = file === PROTOCOL && !wantsCode

  const chooseFrame = (path: Path): void => {
    pick(path)
    open(main)
    if (protocol) setGoTo(new JsonSource(workspace.text(PROTOCOL)!, DEFAULT_LIMITS).locate(path))
  }
  const showLine = (path: string, line: number | null): void => {
    open(path)
    showCode(true)
    setGoTo({ line: line ?? 1 })
  }
  const remarks = comments.filter(
    (one) => one.name === (one.about === 'file' ? file : file === main && name)
  )

  return (
    <>
      <Status workspace={workspace} />
      <div class="workbench">
        <div class="side">
          {protocol && (
            <Sequence
              {...{ workspace, readOnly, protocol }}
              chosen={file === main ? name : undefined}
              choose={(one) => chooseFrame(['frames', one])}
            />
          )}
          <Files
            {...{ workspace, readOnly }}
            chosen={inForm ? undefined : file}
            choose={(path) => showLine(path, 1)}
          />
        </div>
        <section class="desk" aria-label="Editor">
          <div class="heading">
            <h2>{inForm ? (frame ? formatPath(frame.slice(1)) : 'The protocol') : file}</h2>
            {file === PROTOCOL && (
              <span class="switch">
                <button type="button" aria-pressed={!wantsCode} onClick={() => showCode(false)}>
                  Form
                </button>
                <button type="button" aria-pressed={wantsCode} onClick={() => showCode(true)}>
                  Code
                </button>
              </span>
            )}
            {file !== main && !readOnly && (
              <button type="button" class="link" onClick={() => workspace.edit(file, null)}>
                Remove this file
              </button>
            )}
          </div>
          {remarks.map(({ by, text }) => (
            <p class="note warn written">
              <strong>{by}:</strong> {text}
            </p>
          ))}
          {inForm ? (
            source !== undefined && <FrameForm {...{ protocol, frame }} />
          ) : (
            <File {...{ file, goTo }} />
          )}
          <Trouble workspace={workspace} />
          <ul class="problems" aria-label="Problems" aria-busy={pending}>
            {saved.problems.map((problem) => (
              <li>
                <span class={`badge ${problem.severity === 'error' ? 'bad' : 'warn'}`}>
                  {problem.severity}
                </span>{' '}
                <button
                  type="button"
                  class="link"
                  onClick={() => showLine(problem.file ?? main, problem.line)}
                >
                  {describeProblem(problem)}
                </button>
              </li>
            ))}
          </ul>
        </section>
        <section aria-label="Live preview">
          <h2>Live preview</h2>
          <Preview
            ask={(scene) =>
              call<DryRun>('POST', `${url}revisions/${saved.revision}/dry_runs`, scene)
            }
            version={saved.revision}
            frame={name}
            onPick={chooseFrame}
          />
        </section>
      </div>
    </>
  )
}

function FrameForm({
  protocol,
  frame,
}: {
  protocol: Protocol | null
  frame?: Path
}): ComponentChildren {
  if (!protocol) return <p class="note bad">The protocol cannot be read. Mend it under Code.</p>
  const field = frame && fieldAt(protocol, frame)
  if (!field?.fields)
    return (
      <p class="empty">
        {readOnly ? 'Choose a frame to read it.' : 'Choose a frame to edit it, or add one.'}
      </p>
    )
  const set = (path: Path, value: unknown): void =>
    workspace.edit(PROTOCOL, setValue(workspace.text(PROTOCOL)!, path, value))
  return (
    <fieldset class="parameters" disabled={readOnly} key={formatPath(frame!)}>
      <p class="hint">
        {field.help}{' '}
        {'commonFrameProperties' in field.fields &&
          'To edit a frame inside it, pick that under the preview.'}
      </p>
      <Fields
        {...{ field, set }}
        path={frame!}
        value={valueAt(protocol, frame!)}
        files={workspace.paths}
      />
    </fieldset>
  )
}

function File({ file, goTo }: { file: string; goTo?: { line: number } }): ComponentChildren {
  const { saved, pending } = workspace
  const editable = isText(file) && (saved.files[file]?.size ?? 0) <= DEFAULT_LIMITS.protocolBytes
  const text = editable ? workspace.text(file) : undefined
  return (
    <>
      {isPicture(file) && file in saved.files && (
        <img class="stimulus" src={workspace.addressOf(file, 'pictures')} alt={file} />
      )}
      {!editable && (
        <p>
          <a href={workspace.addressOf(file)}>Download it</a>
        </p>
      )}
      {text !== undefined && (
        <Code
          {...{ text, goTo, readOnly }}
          key={file}
          path={file}
          problems={pending ? undefined : saved.problems.filter((problem) => problem.file === file)}
          onInput={(typed) => workspace.edit(file, typed)}
        />
      )}
    </>
  )
}

addEventListener('beforeunload', (event) => workspace.pending && event.preventDefault())
document.addEventListener('visibilitychange', () => document.hidden || workspace.refresh())
root.replaceChildren()
render(<Editor />, root)
