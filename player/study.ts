// What a study's own frames import as `studyhall/study`. A build supplies it; this file gives its types.
import type { ComponentChildren } from 'preact'
import { defineFrame as defineCore } from '#protocol/authoring'
import type { FrameSource, Output, Shape } from '#protocol/frames/frame'
import type { CommonParameters } from '#protocol/frames/parameters'
import type { Frame } from './engine/frame.js'

export * from '#protocol/authoring'
export * from '#protocol/server/authoring'
export * from './own_parts.js'
export { defineSimulation, invokeLLM } from '#protocol/simulation/script'
export type { Frame }

export const defineFrame: <P extends Shape, D extends Shape>(
  frame: FrameSource<P, D> & {
    view(props: { frame: Frame<CommonParameters & Output<P>, Output<D>> }): ComponentChildren
  }
) => unknown = defineCore
