import { defineSimulation } from 'studyhall/study'

export default defineSimulation({
  simulators: {
    'stories-reading': {
      respond: ({ content }, participant) => ({
        value: { key: 'button' },
        participantState: { ...participant, story: content.replace(/^.*<p>|<\/p>$/g, '') },
      }),
    },
    // Each word has one chance in eight of being forgotten.
    'stories-retelling': {
      respond: (_, { story }) =>
        story
          .split(' ')
          .filter(() => Math.random() > 1 / 8)
          .join(' '),
    },
  },
})
