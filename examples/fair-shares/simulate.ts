import { defineSimulation, normal, sampleParticipants } from 'studyhall/study'

export default defineSimulation({
  participants: (count) =>
    sampleParticipants('halton', count, {
      strictness: { distribution: 'normal', mean: 18, sd: 4 },
      outlook: {
        distribution: 'discrete',
        outcomes: [
          { value: 'equality', weight: 1 },
          { value: 'merit', weight: 2 },
        ],
      },
    }),

  simulators: {
    'exp-task-trial': {
      // Giving nothing leaves a query to the usual random answer.
      answerQuery({ tag, trial }, participant) {
        if (tag === 'accepts') return participant.fairness > 40 ? 'Yes' : 'No'
        if (tag !== 'fairness') return undefined
        const kept = Number(trial.id.split('_')[1])
        const due = trial.condition === 'earned' && participant.outlook === 'merit' ? 7 : 5
        const fairness = normal(90 - participant.strictness * Math.abs(kept - due), 8)
        return { value: fairness, participantState: { ...participant, fairness } }
      },
    },
  },
})
