/** Lookit's codes. All but the first are machine-translated, in `player/languages/`. */
export const LANGUAGES = ['en-us', 'eu', 'fr', 'hu', 'it', 'ja', 'nl', 'pt', 'pt-br']

export type Catalogue = Record<string, string>

let catalogue: Catalogue = {}

/** A page has one language at a time. The server never sets one. */
export function setCatalogue(next: Catalogue): void {
  catalogue = next
}

/** Built-in text. `english` has to be a literal, which is how a test finds what needs translating. */
export function t(english: string, values: Record<string, unknown> = {}): string {
  return (catalogue[english] ?? english).replace(/{(\w+)}/g, (_, name) => String(values[name]))
}

export function languageOf({ language }: Record<string, unknown>): string | undefined {
  const code = String(language).toLowerCase().replace('_', '-')
  return LANGUAGES.find((known) => known === code || known === `${code}-us`)
}
