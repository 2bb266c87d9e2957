import { defineSimulation, normal } from 'studyhall/study'

const IN_MIND = {
  lemon: [55, 90, 60],
  grass: [110, 55, 35],
  brick: [10, 60, 40],
  lavender: [270, 50, 75],
}

export default defineSimulation({
  simulators: {
    'exp-task-slider': {
      respond({ content, activeIndex }) {
        const [, colour] = Object.entries(IN_MIND).find(([word]) => content.includes(word))!
        return normal(colour[activeIndex], 6)
      },
    },
  },
})
