import type { VNode } from 'preact'
import { videoInfantControl } from '#protocol/frames/infant_control'
import type { ViewProps } from '../engine/frame.js'
import { Lookaway } from '../parts/lookaway.js'
import Video from './exp-lookit-video.js'

export { videoInfantControl as definition }

export default function InfantControlled({ frame }: ViewProps<typeof videoInfantControl>): VNode {
  return <Video frame={frame} beside={(started) => <Lookaway frame={frame} started={started} />} />
}
