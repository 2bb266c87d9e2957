/** `{name}` or `{{name}}`, also as a browser encodes them. */
const PLACEHOLDER = /(?:\{|%7B){1,2}([\w.-]+)(?:\}|%7D){1,2}/gi

/** Recruitment sites and their users disagree about letter case. */
export function parameterOf(parameters: Record<string, string>, name: string): string | undefined {
  const entries = Object.entries(parameters)
  return (entries.find(([key]) => key === name) ??
    entries.find(([key]) => key.toLowerCase() === name.toLowerCase()))?.[1]
}

export function fillAddress(template: string, values: Record<string, string>): string {
  return template.replace(PLACEHOLDER, (_, name) =>
    encodeURIComponent(parameterOf(values, name) ?? '')
  )
}

/** A placeholder in the host would let a link send participants anywhere. */
export function isAddressTemplate(template: string): boolean {
  return /^https?:\/\/[^/?#{%\\]+([/?#]|$)/i.test(template) && URL.canParse(template)
}
