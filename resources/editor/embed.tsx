// The preview by itself: on the pages of a review, a revision and a replay, and for `studyhall dev`.
import { type ComponentChildren, render } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { DryRun, Scene } from '#protocol/dry_run'
import { Preview } from './preview.js'
import { call } from './requests.js'

const POLL_MS = 400

const root = document.querySelector<HTMLElement>('#preview')!
const { runs, replay, follows } = root.dataset

const ask = (scene: Scene): Promise<DryRun> =>
  replay
    ? call('GET', `${replay}?${new URLSearchParams({ frame: scene.frame ?? '' })}`)
    : call('POST', runs!, scene)

/** Starts again each time that the folder is saved. */
function Following(): ComponentChildren {
  const [state, setState] = useState({ revision: '', problems: [] as string[] })
  useEffect(() => {
    const stopped = { problems: ['studyhall dev has stopped.'] }
    const look = async (): Promise<void> => {
      const found = await call<typeof state>('GET', follows!).catch(() => stopped)
      setState((before) => ({ ...before, ...found }))
      setTimeout(look, POLL_MS)
    }
    void look()
  }, [])
  return (
    <>
      {state.problems.map((problem) => (
        <p class={`note ${problem.startsWith('warning') ? 'warn' : 'bad'}`}>{problem}</p>
      ))}
      {state.revision && <Preview ask={ask} version={state.revision} />}
    </>
  )
}

render(follows ? <Following /> : <Preview ask={ask} fixed={Boolean(replay)} waits />, root)
