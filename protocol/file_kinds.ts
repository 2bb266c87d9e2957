/** What a study's file is, as far as its name tells. */

export function isText(path: string): boolean {
  return /\.(jsonl?|m?[jt]sx?|css|html?|md|txt|[ct]sv|vtt|xml|svg)$/i.test(path)
}

export function isPicture(path: string): boolean {
  return /\.(png|jpe?g|gif|webp|avif|svg)$/i.test(path)
}

/** Where under `assets/` Lookit's short names look for a stimulus of this name. */
export function assetPath(name: string): string {
  const type = /\.(mp3|ogg|wav|m4a|mp4|webm)$/i.exec(name)?.[1].toLowerCase()
  if (type) return `assets/${type}/${name.replace(/\w+$/, type)}`
  return `assets/${isPicture(name) ? 'img/' : ''}${name}`
}
