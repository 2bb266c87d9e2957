const ANY = ['id', 'kind', 'parameters', 'commonFrameProperties']
const CHOICE = [...ANY, 'sampler']

/** What each container reads, for warnings about the rest. */
export const OPTIONS = new Map(
  Object.entries({
    'group': [...ANY, 'frameList'],
    'random-parameter-set': [
      ...CHOICE,
      'frameList',
      'parameterSets',
      'parameterSetWeights',
      'conditionForAdditionalSessions',
      'balanced',
    ],
    'permute': [...CHOICE, 'frameOptions', 'orderedFrameOptions'],
    'select': [...CHOICE, 'frameOptions', 'whichFrames'],
    'random': [...CHOICE, 'options', 'balanced'],
    'next': [...CHOICE, 'options'],
    'trial-list': [...CHOICE, 'balanced'],
    'exp-task-if': [...ANY, 'cond', 'frameList'],
    'exp-task-while': [...ANY, 'cond', 'frameList'],
  })
)
