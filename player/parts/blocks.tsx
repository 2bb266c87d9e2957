import type { ComponentChildren, VNode } from 'preact'
import type { Block } from '#protocol/frames/parameters'
import { Html } from './html.js'

export function TextBlock({
  block,
  children,
}: {
  block: Omit<Block, 'listblocks'> & Partial<Block>
  children?: ComponentChildren
}): VNode {
  const { title, text, emph, image, listblocks = [] } = block
  return (
    <div class="block">
      {title && <h2>{title}</h2>}
      <Html text={text} class={emph ? 'emph' : ''} />
      {image?.src && <img src={image.src} alt={image.alt} />}
      {listblocks.length > 0 && (
        <ul>
          {listblocks.map((item) => (
            <li>
              <TextBlock block={item} />
            </li>
          ))}
        </ul>
      )}
      {children}
    </div>
  )
}

export function Blocks({ blocks }: { blocks: Block[] }): VNode {
  return (
    <>
      {blocks.map((block) => (
        <TextBlock block={block} />
      ))}
    </>
  )
}
