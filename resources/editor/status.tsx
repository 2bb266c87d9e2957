import type { ComponentChildren } from 'preact'
import type { Workspace } from './workspace.js'

/** Whether the work is saved and, if it cannot be, what to do. */
export function Status({ workspace }: { workspace: Workspace }): ComponentChildren {
  const { saved, pending, trouble, notice, clash, url } = workspace
  const stuck = pending && (trouble || clash)
  const [tone, word] = stuck
    ? ['bad', 'Not saved']
    : pending
      ? ['busy', 'Saving']
      : ['good', 'Saved']
  return (
    <div class="saving">
      <p>
        <span class={`badge ${tone}`} role="status">
          {word}
        </span>{' '}
        <span class="faint">
          Revision <code>{saved.revision.slice(0, 7)}</code>
          {saved.amendment &&
            ', an amendment. Participants get it once it is approved and deployed'}
          . <a href={`${url}revisions/`}>All revisions</a>
        </span>
      </p>
      {notice && (
        <p class="note warn" role="status">
          {notice}
        </p>
      )}
      {clash && (
        <div class="note bad" role="alert">
          <p>
            Someone else has changed {clash.paths.join(', ')} since you opened it.{' '}
            <a
              href={`${url}revisions/${clash.theirs.revision}/?base=${saved.revision}`}
              target="_blank"
            >
              See their changes
            </a>
          </p>
          <div class="actions">
            <button type="button" class="button small" onClick={() => workspace.settle(true)}>
              Replace theirs with mine
            </button>
            <button type="button" class="button small" onClick={() => workspace.settle(false)}>
              Drop mine, and take theirs
            </button>
          </div>
        </div>
      )}
    </div>
  )
}

/** Under the file, so that the text does not jump while a slip is being typed and mended. */
export function Trouble({ workspace }: { workspace: Workspace }): ComponentChildren {
  if (!workspace.pending || !workspace.trouble) return null
  return (
    <p class="note bad" role="alert">
      {workspace.trouble} Your changes are kept in this browser.{' '}
      <button type="button" class="link" onClick={() => workspace.discard()}>
        Drop them
      </button>
    </p>
  )
}
