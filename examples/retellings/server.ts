import { defineServer, imitation, markup } from 'studyhall/study'

const STORIES = [
  'A baker left three loaves on the sill to cool. A crow took one, a neighbour borrowed another, and the last was traded for a blue umbrella just before the rain.',
  'The night ferry ran late, so the captain taught the passengers a song. By the far shore they knew it well, and two of them had swapped coats by mistake.',
]

export default defineServer({
  tasks: {
    stories: imitation<string>({
      startNodes: STORIES.map((definition) => ({ definition })),
      nodesPerChain: 8,
      expectedTrialsPerParticipant: 2,
      timeEstimate: 75,
      recruit: { trials: 'all' },
      show: ({ definition }) => [
        {
          id: 'reading',
          kind: 'exp-task-text',
          content: markup`<h2>Read this once</h2><p>${definition}</p>`,
        },
        { id: 'retelling', kind: 'exp-task-input', content: 'Now retell the story from memory.' },
      ],
      afterTrial: ({ answer }) => {
        const words = answer.trim().split(/\s+/).length
        return { analysis: { words }, fail: words < 4 && 'too_short' }
      },
    }),
  },
})
