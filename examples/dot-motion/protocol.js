// The functions below are sent on as text, so each can use only its own arguments.
// eslint-disable-next-line @typescript-eslint/no-unused-vars
function generateProtocol() {
  const dots = {
    kind: 'exp-task-dots',
    validKeys: ['ArrowLeft', 'ArrowRight'],
    duration: 2000,
    apertureShape: 'circle',
    apertureWidth: 340,
    dotCount: 150,
    showFixation: true,
    backgroundColor: '#444',
    props: (data, store) => {
      const right = Math.random() < 0.5
      return {
        coherence: store.coherence,
        direction: right ? 90 : 270,
        correctResponse: right ? 'ArrowRight' : 'ArrowLeft',
      }
    },
  }

  const frames = {
    consent: {
      kind: 'exp-consent',
      title: 'Which way do the dots move?',
      body: 'We keep the keys that you press, and how fast. You can stop at any time.',
    },
    tutorial: {
      kind: 'exp-task-tutorial',
      slides: [
        '<h2>The task</h2>You will see a cloud of dots. Some of them drift <b>left</b> or <b>right</b> together.',
        { content: 'Press <b>←</b> when they drift left. Try it now.', unlockKeys: ['ArrowLeft'] },
        'Press <b>→</b> when they drift right. First comes some practice, until you get three right.',
      ],
    },
    start: {
      kind: 'exp-task-update-store',
      fun: () => ({ coherence: 0.6, right: 0, practised: 0, trials: 0, streak: 0 }),
    },
    practice: {
      kind: 'exp-task-while',
      cond: (data, store) => store.right < 3 && store.practised < 10,
      frameList: [
        {
          ...dots,
          id: 'practice',
          csv: 'practice',
          feedback: {
            onCorrect: { content: 'Right', duration: 600 },
            onIncorrect: { content: 'Wrong', duration: 600 },
            onTimeout: { content: 'Too slow', duration: 600 },
          },
          storeupdate: (answer, store) => ({
            right: store.right + (answer.correct ? 1 : 0),
            practised: store.practised + 1,
          }),
        },
      ],
    },
    ready: {
      kind: 'exp-task-text',
      content: 'Now come 30 trials without feedback. They get harder as you get them right.',
      allowedKeys: [' '],
    },
    // Two right answers in a row make it harder, and one wrong answer easier.
    staircase: {
      kind: 'exp-task-while',
      cond: (data, store) => store.trials < 30,
      frameList: [
        {
          ...dots,
          id: 'trial',
          metadata: (data, store) => ({ step: store.trials + 1 }),
          storeupdate: (answer, store) => {
            const streak = answer.correct ? store.streak + 1 : 0
            const factor = !answer.correct ? 1.4 : streak % 2 ? 1 : 1 / 1.4
            const coherence = Math.min(1, Number((store.coherence * factor).toFixed(4)))
            return { streak, coherence, trials: store.trials + 1 }
          },
        },
      ],
    },
    result: {
      kind: 'exp-task-session-data',
      sessionData: (data, store) => ({ threshold: store.coherence }),
    },
    end: { kind: 'exp-task-prolific-ending', prolificCode: 'EXAMPLE' },
  }
  return { frames, sequence: Object.keys(frames) }
}
