import type { VNode } from 'preact'
import { imagesInfantControl } from '#protocol/frames/infant_control'
import type { ViewProps } from '../engine/frame.js'
import { Lookaway } from '../parts/lookaway.js'
import ImagesAudio from './exp-lookit-images-audio.js'

export { imagesInfantControl as definition }

export default function InfantControlled({ frame }: ViewProps<typeof imagesInfantControl>): VNode {
  return (
    <ImagesAudio frame={frame} beside={(started) => <Lookaway frame={frame} started={started} />} />
  )
}
