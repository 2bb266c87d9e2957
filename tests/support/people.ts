import { randomUUID } from 'node:crypto'
import { Scrypt } from '@adonisjs/core/hash/drivers/scrypt'
import { createApiToken } from '#app/accounts/accounts'
import { siteDay } from '#app/site/clock'
import Job from '#models/job'
import OutboxMail from '#models/outbox_mail'
import Profile from '#models/profile'
import SiteGrant from '#models/site_grant'
import User from '#models/user'
import { daysBefore } from '#protocol/ages'
import { ApiClient, WebClient } from '#tests/support/clients'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'

export const PASSWORD = 'correct horse battery'
// A hash names its own cost, and a low one keeps the tests' many sign-ins quick.
const hashed = await new Scrypt({ cost: 256 }).make(PASSWORD)

export const newEmail = (word = 'person') => `${word}-${randomUUID().slice(0, 8)}@example.org`

class Person extends ApiClient {
  #web

  constructor(
    public user,
    token
  ) {
    super(`${portal.url}/admin/api/v1`, token)
  }

  get email() {
    return this.user.email
  }

  /** The same person, signed in to the pages. */
  async web() {
    if (this.#web) return this.#web
    this.#web = new WebClient(portal.url)
    await this.#web.post('/login/', { email: this.email, password: PASSWORD })
    return this.#web
  }

  addChild(givenName, ageDays = 1500, more = {}) {
    const usual = {
      gender: 'f',
      gestationalWeeks: 38,
      languages: ['en'],
      conditions: [],
      additionalInformation: '',
      deleted: false,
    }
    return Profile.create({
      ...usual,
      userId: this.user.id,
      givenName,
      birthday: daysBefore(siteDay(), ageDays),
      ...more,
    })
  }
}

async function person(word, fields) {
  const user = await User.create({
    email: newEmail(word),
    name: `Test ${word}`,
    password: hashed,
    isActive: true,
    isResearcher: true,
    isSuperuser: false,
    ...fields,
  })
  return new Person(user, await createApiToken(user))
}

/** A family with one child who has started the study. */
export async function visitorOf(study, name = 'Test child', fields = {}) {
  const parent = await family(fields)
  const child = await parent.addChild(name)
  return { parent, child, session: await study.visit(parent, child) }
}

export const researcher = (fields = {}) => person('researcher', fields)
export const family = (fields = {}) => person('family', { isResearcher: false, ...fields })

export async function withSiteRole(role) {
  const made = await person(role, {})
  await SiteGrant.create({ userId: made.user.id, role })
  return made
}

/** Shared, because every one of them gets a mail about every study. */
export const superuser = await person('superuser', { isSuperuser: true })
export const reviewer = await withSiteRole('admin')

/** All that has been mailed to someone, once the queue has none waiting. */
export async function mailTo(email) {
  await eventually(
    async () => !(await Job.query().whereIn('name', ['mail', 'announcement']).first())
  )
  return OutboxMail.query().where({ recipient: email }).orderBy('id')
}
