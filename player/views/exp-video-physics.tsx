export { physicsTrial as definition } from '#protocol/frames/phased_trials'
export { default } from './exp-lookit-composite-video-trial.js'
