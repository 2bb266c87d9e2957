import { defineServer, gibbs } from 'studyhall/study'

export default defineServer({
  tasks: {
    colours: gibbs({
      dimensions: [
        { min: 0, max: 360, step: 1 },
        { min: 0, max: 100, step: 1 },
        { min: 10, max: 90, step: 1 },
      ],
      chainCount: 8,
      chainDefinition: ({ balance }) => ({
        word: balance(['lemon', 'grass', 'brick', 'lavender']),
      }),
      nodesPerChain: 12,
      trialsPerNode: 3,
      summary: 'median',
      shuffleDimensions: true,
      balanceAcrossChains: true,
      expectedTrialsPerParticipant: 8,
      repeatTrials: 2,
      timeEstimate: 8,
      wagePerHour: 12,
      recruit: { trials: 'all' },
      slider({ chain, definition: { vector, active_index: active } }) {
        const [hue, saturation, lightness] = vector.map((value, index) =>
          index === active ? '{}' : value
        )
        return {
          content: `Move the slider until the colour best fits <b>${chain.definition.word}</b>.`,
          colour: `hsl(${hue} ${saturation}% ${lightness}%)`,
        }
      },
    }),
  },
})
