import { defineSimulation, normal } from 'studyhall/study'

// Each participant believes in a Gaussian with means (1, −2), variances (1, 4) and covariance 1.6,
// and answers with a draw of one coordinate, given the other.
export default defineSimulation({
  simulators: {
    'exp-task-slider': {
      respond: ({ vector: [x, y], activeIndex }) =>
        activeIndex === 0 ? normal(1 + 0.4 * (y + 2), 0.6) : normal(-2 + 1.6 * (x - 1), 1.2),
    },
  },
})
