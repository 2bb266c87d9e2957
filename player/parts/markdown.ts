import MarkdownIt from 'markdown-it'

const converter = new MarkdownIt({ html: true, linkify: true })

/** Its result still has to be sanitised. Line ends between tags would there become breaks. */
export function markdownToHtml(text: string): string {
  return converter.render(text).replace(/(<pre>[^]*?<\/pre>)|\n/g, (_, code) => code ?? ' ')
}
