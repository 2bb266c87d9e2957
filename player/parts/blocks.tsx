import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useState } from 'preact/hooks'
import type { Block } from '#protocol/frames/parameters'
import { Html } from './html.js'

export function TextBlock({
  block,
  children,
}: {
  block: Omit<Block, 'listblocks'> & Partial<Block>
  children?: ComponentChildren
}): VNode {
  const { title, text, markdown, emph, image, listblocks = [] } = block
  return (
    <div class="block">
      {title && <h2>{title}</h2>}
      <Html text={text} class={emph ? 'emph' : ''} />
      {markdown && <Markdown text={markdown} />}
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

/** The converter is large, so only studies that use it fetch it. Without it, the text shows as written. */
function Markdown({ text }: { text: string }): VNode {
  const [html, setHtml] = useState('')
  useLayoutEffect(() => {
    import('./markdown.js').then(
      ({ markdownToHtml }) => setHtml(markdownToHtml(text)),
      () => setHtml(text)
    )
  }, [text])
  return <Html text={html} />
}
