export { earlySurvey as definition } from '#protocol/frames/survey'
export { default } from './exp-lookit-survey.js'
