import logger from '@adonisjs/core/services/logger'
import type { DatabaseQueryBuilderContract } from '@adonisjs/lucid/types/querybuilder'
import { refuseWeak } from '#app/accounts/weak_passwords'
import encryption from '@adonisjs/core/services/encryption'
import hash from '@adonisjs/core/services/hash'
import db from '@adonisjs/lucid/services/db'
import { findUser, normalEmail } from '#app/accounts/accounts'
import { invalid } from '#app/exceptions/refusal'
import { passwordLink } from '#app/mails/family_letters'
import { post } from '#app/mails/post'
import { phrase } from '#app/site/language'
import { sha256 } from '#app/site/secrets'
import { Throttle } from '#app/site/throttle'
import User from '#models/user'

const PURPOSE = 'password-reset'
const TOO_MANY = 'There have been too many attempts.'

// One stranger's guesses must not lock a family out, so the tight limit is for one address.
const perAccountAndAddress = new Throttle(
  'sign-in',
  { requests: 10, duration: '15 minutes' },
  TOO_MANY
)
const perAccount = new Throttle('sign-in-account', { requests: 100, duration: '1 hour' }, TOO_MANY)
const perAddress = new Throttle(
  'sign-in-address',
  { requests: 300, duration: '15 minutes' },
  TOO_MANY
)
const linksPerAccount = new Throttle('reset', { requests: 5, duration: '1 hour' }, TOO_MANY)
const linksPerAddress = new Throttle(
  'reset-address',
  { requests: 100, duration: '1 hour' },
  TOO_MANY
)

/** The account with this address and password, if there is one. Wrong guesses are throttled. */
export async function checkPassword(
  email: string,
  password: string,
  ip: string
): Promise<User | null> {
  const account = sha256(normalEmail(email))
  // Counted before the slow check, so that guesses sent at once cannot all slip through.
  await perAccountAndAddress.count(`${account}/${ip}`)
  await perAddress.count(ip)
  await perAccount.count(account)

  const user = await findUser(email)
  // Hashing either way keeps the time from telling whether the account exists.
  const right = user ? await hash.verify(user.password, password) : !(await hash.make(password))
  if (!right || !user?.isActive) {
    logger.info({ account: user?.id }, 'wrong password')
    return null
  }

  await perAccountAndAddress.forget(`${account}/${ip}`)
  await perAddress.uncount(ip)
  await perAccount.uncount(account)
  return user
}

export async function confirmPassword(user: User, password: string, ip: string): Promise<void> {
  if (!(await checkPassword(user.email, password, ip)))
    throw invalid(phrase('The current password is wrong.'), 'current_password')
}

/** Also signs the account out everywhere. */
export async function setPassword(user: User, password: string): Promise<void> {
  await refuseWeak(password)
  await user.merge({ password: await hash.make(password) }).save()
  await signInsOf(user).delete()
  logger.info({ account: user.id }, 'password changed')
}

export function signInsOf(user: User): DatabaseQueryBuilderContract {
  return db.from('browser_sessions').where('user_id', String(user.id))
}

export async function mailPasswordLink(email: string, ip: string): Promise<void> {
  await linksPerAddress.count(ip)
  await linksPerAccount.count(sha256(normalEmail(email)))
  const user = await findUser(email)
  if (user)
    await db.transaction((trx) => post(trx, [user], passwordLink(passwordToken(user), user)))
}

/** It holds a hash of the present password, so it dies once it has been used. */
export function passwordToken(user: User): string {
  const token = encryption.encrypt([user.id, sha256(user.password).slice(0, 16)], '1 hour', PURPOSE)
  return Buffer.from(token).toString('base64url')
}

export async function userOfPasswordToken(token: string): Promise<User> {
  const sealed = Buffer.from(token, 'base64url').toString()
  const [id, mark] = encryption.decrypt<[number, string]>(sealed, PURPOSE) ?? []
  const user = id ? await User.find(id) : null
  if (user?.isActive && sha256(user.password).slice(0, 16) === mark) return user
  throw invalid(
    phrase('This link has expired or has been used. Ask for a new one from the sign-in page.')
  )
}
