import type { ComponentChildren } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { DryRun, Scene } from '#protocol/dry_run'
import type { Path } from '#protocol/json'
import { Input, Select } from './input.js'

const TYPING_MS = 150
const MOST_LISTED = 500
const MOST_CHOICES = 20
/** It cannot lead the page around it elsewhere, or open a dialog over it. */
const SANDBOX = 'allow-scripts allow-same-origin allow-forms allow-popups allow-downloads'
const GENDERS = [
  ['na', 'Not said'],
  ['f', 'Girl'],
  ['m', 'Boy'],
  ['o', 'Other'],
]

interface Props {
  ask(scene: Scene): Promise<DryRun>
  /** It starts again when this changes. */
  version?: string
  /** Where to start, unless a frame of the outline has been picked since. */
  frame?: string
  onPick?(path: Path): void
  /** A replay has no child or condition to choose. */
  fixed?: boolean
  /** The study's code, and what it loads from outside, waits for a click. */
  waits?: boolean
}

/** A dry run in a frame, with the outline of its resolved frames. */
export function Preview({ ask, version, frame, onPick, fixed, waits }: Props): ComponentChildren {
  const [scene, setScene] = useState<Scene>({})
  const [picked, setPicked] = useState<{ id: string; under?: string }>()
  const [run, setRun] = useState<DryRun>()
  const [answered, setAnswered] = useState(version)
  const [trouble, setTrouble] = useState('')
  const [started, setStarted] = useState(!waits)
  const [showing, setShowing] = useState<string | null>(null)
  const screen = useRef<HTMLIFrameElement>(null)
  const start = picked && picked.under === frame ? picked.id : frame

  useEffect(() => {
    let current = true
    const timer = setTimeout(async () => {
      const made = await ask({ ...scene, frame: start }).catch((error: Error) => error)
      if (!current) return
      setAnswered(version)
      setTrouble(made instanceof Error ? made.message : '')
      setRun(made instanceof Error ? undefined : made)
    }, TYPING_MS)
    return () => void ((current = false), clearTimeout(timer))
  }, [scene, picked, start, version])

  useEffect(() => {
    const follow = ({ source, data }: MessageEvent): void => {
      if (source === screen.current?.contentWindow) setShowing(String(data?.frame))
    }
    addEventListener('message', follow)
    return () => removeEventListener('message', follow)
  }, [])

  const pick = ({ id, path }: DryRun['frames'][number]): void => {
    const name = path && onPick ? String(path[1]) : frame
    setPicked({ id, under: name })
    setStarted(true)
    if (path) onPick?.(path)
  }

  return (
    <div class="preview">
      <div class="screen" aria-busy={answered !== version || !(run || trouble)}>
        {run && started ? (
          <iframe
            key={run.url}
            ref={screen}
            src={run.url}
            title="Preview"
            sandbox={SANDBOX}
            allow="autoplay"
          />
        ) : trouble ? (
          <p class="note bad" role="status">
            {trouble}
          </p>
        ) : (
          <button type="button" class="button" disabled={!run} onClick={() => setStarted(true)}>
            {fixed ? 'Start the replay' : 'Start the preview'}
          </button>
        )}
      </div>
      <p class="hint">
        Nothing is saved, and the camera is a stand-in.{' '}
        {run && (
          <a href={run.url} target="_blank" rel="noopener">
            Open it full size
          </a>
        )}
      </p>
      {!fixed && (
        <Cast scene={scene} run={run} change={(more) => setScene({ ...scene, ...more })} />
      )}
      {run && (
        <ol class="outline" aria-label="Resolved frames">
          {run.frames.slice(0, MOST_LISTED).map((one) => (
            <li key={one.id}>
              <button
                type="button"
                aria-current={started && one.id === showing && 'step'}
                onClick={() => pick(one)}
              >
                {one.id} <span class="faint">{one.kind}</span>
              </button>
            </li>
          ))}
          {run.frames.length > MOST_LISTED && (
            <li class="hint">and {run.frames.length - MOST_LISTED} more</li>
          )}
        </ol>
      )}
    </div>
  )
}

/** Who is imagined, and which conditions they get. */
function Cast({
  scene,
  run,
  change,
}: {
  scene: Scene
  run?: DryRun
  change(more: Scene): void
}): ComponentChildren {
  const { child = {}, conditions } = scene
  const whole = (text: string): number | undefined =>
    /^\d+$/.test(text.trim()) ? Number(text) : undefined
  const codes = (
    name: 'languages' | 'conditions',
    label: string,
    placeholder: string
  ): ComponentChildren => (
    <Input
      {...{ label, placeholder }}
      value={child[name]?.join(' ') ?? ''}
      onInput={(text) =>
        change({ child: { ...child, [name]: text.split(/[\s,]+/).filter(Boolean) } })
      }
    />
  )
  return (
    <>
      {run?.choices.slice(0, MOST_CHOICES).map(({ key, options, chosen }) => (
        <Select
          label={`Condition of ${key.replace(/^frames\./, '').replace(/#(\d+)$/, ', draw $1')}`}
          value={String(chosen)}
          options={options.map((label, index) => [String(index), label])}
          onInput={(index) => change({ conditions: { ...conditions, [key]: Number(index) } })}
        />
      ))}
      <details>
        <summary>The imagined child</summary>
        <div class="pairs">
          <Input
            label="Age in days"
            placeholder="An eligible age"
            value={String(scene.age_days ?? '')}
            onInput={(text) => change({ age_days: whole(text) })}
          />
          <Input
            label="Seed"
            placeholder="1"
            value={String(scene.seed ?? '')}
            onInput={(text) => change({ seed: whole(text) })}
          />
          <Input
            label="First name"
            placeholder="Child"
            value={child.name ?? ''}
            onInput={(name) => change({ child: { ...child, name } })}
          />
          <Select
            label="Gender"
            value={child.gender ?? 'na'}
            options={GENDERS}
            onInput={(gender) => change({ child: { ...child, gender } })}
          />
          {codes('languages', 'Languages', 'en fr')}
          {codes('conditions', 'Characteristics', 'dyslexia')}
        </div>
      </details>
    </>
  )
}
