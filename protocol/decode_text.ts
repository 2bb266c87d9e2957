import { StudyError } from './problems.js'

/** Reads a text file as people save it: UTF-8, UTF-16 or Windows-1252, with any line ends. */
export function decodeText(bytes: Uint8Array): string {
  return normaliseText(decode(bytes))
}

export function normaliseText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n')
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes
  // Without a byte order mark, UTF-16 shows in the zero byte beside the first ASCII character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes)
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder('utf-16be').decode(bytes)
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    return decodeMixed(bytes)
  }
}

const UTF8_LETTER =
  /^(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+$/

/** Keeps what is UTF-8, as when a stray byte was pasted in, and takes the rest for Windows-1252. */
function decodeMixed(bytes: Uint8Array): string {
  const raw = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')
  return raw.replace(/[\x80-\xff]+/g, (run, at: number) => {
    const part = bytes.subarray(at, at + run.length)
    if (UTF8_LETTER.test(run)) return new TextDecoder().decode(part)
    // Western text has no whole words of accented letters. Other scripts' code pages cannot be told apart.
    if (new Set(part).size < 4) return new TextDecoder('windows-1252').decode(part)
    throw new StudyError(
      'This text is in an encoding that cannot be recognised. Save the file as UTF-8.',
      { line: raw.slice(0, at).split('\n').length }
    )
  })
}
