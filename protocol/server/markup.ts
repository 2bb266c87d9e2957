/** HTML that a study's author wrote. Any other value in a template is shown as text. */
export class Markup {
  constructor(readonly html: string) {}
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
}

export function htmlOf(value: unknown): string {
  if (typeof value === 'number') return String(value)
  if (value instanceof Markup) return value.html
  if (Array.isArray(value)) return value.map(htmlOf).join('')
  return value === null || value === undefined || value === false ? '' : escapeHtml(String(value))
}

/** A template. What is put into it is escaped, unless it is a template too. */
export function markup(parts: TemplateStringsArray, ...values: unknown[]): Markup {
  return new Markup(parts.reduce((html, part, index) => html + htmlOf(values[index - 1]) + part))
}

/** Takes text for HTML. Never give it what a participant typed. */
export function unescaped(html: string): Markup {
  return new Markup(String(html))
}
