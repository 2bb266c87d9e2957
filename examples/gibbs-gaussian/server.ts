import { defineServer, gibbs, uniform } from 'studyhall/study'

export default defineServer({
  tasks: {
    points: gibbs({
      dimensions: [
        { min: -40, max: 40 },
        { min: -40, max: 40 },
      ],
      randomSample: () => uniform(-10, 10),
      chainCount: 100,
      nodesPerChain: 40,
      maxTrialsPerParticipant: 40,
      balanceAcrossChains: true,
      timeEstimate: 4,
      recruit: { trials: 'all' },
      slider: ({ definition: { vector, active_index: active } }) => ({
        content: `${'yx'[active]} is ${vector[1 - active].toFixed(2)}. What might ${'xy'[active]} be?`,
        labels: ['−40', '40'],
      }),
    }),
  },
})
