import { t } from '#protocol/language'
import { render } from 'preact'
import { Engine } from './engine/engine.js'
import { Message } from './parts/message.js'
import { Shell } from './parts/shell.js'
import { connect } from './session/connect.js'

const root = document.getElementById('player')!

async function main(): Promise<void> {
  const waiting = (trouble?: string): void =>
    render(<Message title={t('Loading the study…')}>{trouble && <p>{trouble}</p>}</Message>, root)
  waiting()

  const connection = await connect(waiting)
  if (!connection) return
  document.title = connection.briefing.study.name
  const jsPsych = 'experiment' in connection.program ? await import('./jspsych/run.js') : undefined
  const engine = new Engine(connection, jsPsych?.TrialRun)
  render(<Shell engine={engine} />, root)
  await engine.play()
}

main().catch((error: Error) =>
  render(
    <Message title={t('The study cannot start')}>
      <p data-stuck>{error.message}</p>
    </Message>,
    root
  )
)
