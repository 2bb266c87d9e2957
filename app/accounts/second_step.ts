import logger from '@adonisjs/core/services/logger'
import encryption from '@adonisjs/core/services/encryption'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { Secret, TOTP } from 'otpauth'
import { invalid } from '#app/exceptions/refusal'
import { sha256 } from '#app/site/secrets'
import { Throttle } from '#app/site/throttle'
import type User from '#models/user'
import { settings } from '#start/settings'

const PURPOSE = 'totp'
const RECOVERY_CODES = 10

const guesses = new Throttle(
  'second-step',
  { requests: 10, duration: '15 minutes' },
  'There have been too many attempts.'
)

export function needsSetUp(user: User): boolean {
  return settings.requireTotp && user.isResearcher && !user.totpSecret
}

/** Encrypted, as it is kept. */
export function newTotpSecret(): string {
  return encryption.encrypt(new Secret().base32, undefined, PURPOSE)
}

/** Null if the site's key has changed, which leaves the recovery codes. */
export function totpOf(user: User, sealed: string): TOTP | null {
  const secret = encryption.decrypt<string>(sealed, PURPOSE)
  return secret
    ? new TOTP({ issuer: `Studyhall at ${settings.appUrl.hostname}`, label: user.email, secret })
    : null
}

/** Turns it on once the app has shown that it holds the secret. Gives the recovery codes. */
export async function enableSecondStep(
  user: User,
  sealed: string,
  code: string
): Promise<string[]> {
  const step = stepOf(user, sealed, plain(code))
  if (!step) throw wrongCode()
  return db.transaction(async (trx) => {
    await trx.from('users').where('id', user.id).update({ totp_secret: sealed, totp_step: step })
    await trx.from('browser_sessions').where('user_id', String(user.id)).delete()
    return writeRecoveryCodes(user, trx)
  })
}

/** Takes the app's code or a recovery code, each only once. */
export async function checkSecondStep(user: User, code: string): Promise<void> {
  await guesses.count(user.uuid)
  const step = user.totpSecret && stepOf(user, user.totpSecret, plain(code))
  const spent = step
    ? await db
        .from('users')
        .knexQuery.where('id', user.id)
        .where('totp_step', '<', step)
        .update({ totp_step: step })
    : await db
        .from('recovery_codes')
        .knexQuery.where({ user_id: user.id, hash: sha256(plain(code)) })
        .delete()
  if (!spent) {
    logger.info({ account: user.id }, 'wrong code')
    throw wrongCode()
  }
  await guesses.forget(user.uuid)
}

export function renewRecoveryCodes(user: User): Promise<string[]> {
  return db.transaction((trx) => writeRecoveryCodes(user, trx))
}

export async function recoveryCodesLeft(user: User): Promise<number> {
  const { length } = await db.from('recovery_codes').where('user_id', user.id)
  return length
}

/** Also signs the account out everywhere. */
export function resetSecondStep(user: User): Promise<void> {
  return db.transaction(async (trx) => {
    await trx.from('users').where('id', user.id).update({ totp_secret: null, totp_step: 0 })
    await trx.from('recovery_codes').where('user_id', user.id).delete()
    await trx.from('browser_sessions').where('user_id', String(user.id)).delete()
  })
}

async function writeRecoveryCodes(user: User, trx: TransactionClientContract): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODES }, () =>
    new Secret({ size: 15 }).base32.replace(/.{4}(?=.)/g, '$&-')
  )
  await trx.from('recovery_codes').where('user_id', user.id).delete()
  await trx
    .table('recovery_codes')
    .multiInsert(codes.map((code) => ({ user_id: user.id, hash: sha256(plain(code)) })))
  return codes
}

/** The number of the 30 seconds that the code is for, if that is now or next to it. */
function stepOf(user: User, sealed: string, token: string): number | null {
  const [totp, timestamp] = [totpOf(user, sealed), Date.now()]
  const offset = totp?.validate({ token, timestamp, window: 1 }) ?? null
  return offset === null ? null : totp!.counter({ timestamp }) + offset
}

function plain(code: string): string {
  return code
    .normalize('NFKC')
    .replace(/[^a-z\d]/gi, '')
    .toUpperCase()
}

function wrongCode(): Error {
  return invalid(
    'The code is wrong, or has been used. Wait for the next one, and check the time on your phone.',
    'code'
  )
}
