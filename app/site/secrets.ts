import { hash, randomBytes } from 'node:crypto'

export function newSecret(bytes = 32): string {
  return randomBytes(bytes).toString('base64url')
}

export function sha256(content: string | Uint8Array): string {
  return hash('sha256', content)
}
