import {
  defineSimulation,
  mapDDMChoice,
  sampleParticipants,
  simulateDDMTrial,
} from 'studyhall/study'

export default defineSimulation({
  seed: 42,
  participants: (count) =>
    sampleParticipants('sobol', count, {
      sensitivity: { distribution: 'normal', mean: 0.005, sd: 0.001 },
      caution: { distribution: 'uniform', min: 0.6, max: 0.9 },
    }).map((traits) => ({ ...traits, fatigue: 0 })),

  simulators: {
    'exp-task-dots': {
      respond(trial, participant) {
        const { choice, rt } = simulateDDMTrial({
          driftRate: participant.sensitivity * trial.coherence,
          boundaries: participant.caution,
          noiseLevel: 0.03,
          sensoryDelay: { type: 'uniform', min: 150, max: 250 },
          motorDelay: 170,
          timeLimit: trial.duration,
          contaminationRate: participant.fatigue,
        })
        return {
          value: { response: mapDDMChoice(choice, trial.validKeys, trial.correctResponse), rt },
          // Each trial makes a lapse a little likelier in the next.
          participantState: { ...participant, fatigue: participant.fatigue + 0.001 },
        }
      },
    },
  },
})
