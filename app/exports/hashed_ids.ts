import { createHash } from 'node:crypto'
import type Profile from '#models/profile'
import type Session from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'

/** RFC 4648's alphabet with c for I and d for O, which Lookit avoids because they look like digits. */
const ALPHABET = 'ABCDEFGHcJKLMNdPQRSTUVWXYZ234567'

/** Lookit's id for a person within one study. It cannot be matched with their id in another. */
export function hashedId(study: Pick<Study, 'uuid' | 'salt' | 'hashDigits'>, uuid: string): string {
  const [a, b, c] = [uuid, study.uuid, study.salt].map((id) =>
    Buffer.from(id.replaceAll('-', ''), 'hex')
  )
  const digest = createHash('sha256')
    .update(a.map((byte, i) => byte ^ b[i] ^ c[i]))
    .digest()
  const bits = [...digest].map((byte) => byte.toString(2).padStart(8, '0')).join('')
  const digits = bits.match(/.{5}/g)!.slice(0, study.hashDigits)
  return digits.map((digit) => ALPHABET[Number.parseInt(digit, 2)]).join('')
}

/** A guest is known by their session, also after claiming it. */
export function hashedProfileId(study: Study, session: Session, profile: Profile | null): string {
  return hashedId(study, (!session.guest && profile?.uuid) || session.uuid)
}

export function hashedAccountId(
  study: Study,
  session: Session,
  user: User | null = session.user
): string {
  return hashedId(study, (!session.guest && user?.uuid) || session.uuid)
}
