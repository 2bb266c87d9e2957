import { defineSimulation, sampleParticipants } from 'studyhall/study'

export default defineSimulation({
  participants: (count) =>
    sampleParticipants('sobol', count, { fairShare: { distribution: 'uniform', min: 1, max: 5 } }),

  simulators: {
    Propose: { respond: (_, { fairShare }) => ({ offer: Math.round(fairShare) }) },
    Respond: { respond: ({ vars }, { fairShare }) => ({ accept: vars.offer >= fairShare - 1 }) },
  },
})
