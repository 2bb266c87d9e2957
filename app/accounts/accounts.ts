import hash from '@adonisjs/core/services/hash'
import db from '@adonisjs/lucid/services/db'
import { conflict, invalid } from '#app/exceptions/refusal'
import { speaker } from '#app/site/language'
import Lab from '#models/lab'
import LabGrant from '#models/lab_grant'
import User from '#models/user'

export interface NewAccount {
  email: string
  name: string
  password: string
  isResearcher: boolean
  isSuperuser?: boolean
  language?: string
}

export function normalEmail(email: string): string {
  return email.replaceAll('\0', '').trim().normalize('NFC').toLowerCase()
}

export function findUser(email: string): Promise<User | null> {
  return User.findBy('email', normalEmail(email))
}

/** Finds the researcher whom someone wants to give a role. */
export async function findResearcher(email: string): Promise<User> {
  const user = await findUser(email)
  if (user?.isResearcher) return user
  throw invalid(`No researcher has the address ${email}. They have to register first.`, 'email')
}

export async function createAccount(account: NewAccount): Promise<User> {
  const email = normalEmail(account.email)
  const password = await hash.make(account.password)
  return db.transaction(async (client) => {
    if (await User.findBy('email', email, { client })) {
      throw conflict(
        speaker(account.language).t('There is already an account for {email}.', { email }),
        'email'
      )
    }
    const user = await User.create(
      { isSuperuser: false, ...account, email, password, isActive: true },
      { client }
    )
    const open = account.isResearcher
      ? await Lab.query({ client }).whereNotNull('newcomer_role')
      : []
    for (const lab of open) {
      await LabGrant.create({ labId: lab.id, userId: user.id, role: lab.newcomerRole! }, { client })
    }
    return user
  })
}

export async function createApiToken(user: User): Promise<string> {
  const token = await User.apiTokens.create(user, ['*'], { name: 'From the command line' })
  return token.value!.release()
}
