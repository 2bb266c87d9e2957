import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { DatabaseQueryBuilderContract } from '@adonisjs/lucid/types/querybuilder'
import { postToFamily } from '#app/contact/preferences'
import { eligibleProfiles } from '#app/eligibility/query'
import { announcement } from '#app/mails/family_letters'
import { lock } from '#app/queue/locks'
import { siteDay } from '#app/site/clock'
import Study from '#models/study'
import User from '#models/user'

const FAMILIES_A_DAY = 50

/** Tells families of public studies that suit them: each family of one a day, and each child of a study once. */
export async function sendAnnouncements(day = siteDay()): Promise<string[]> {
  await using cleanUp = new AsyncDisposableStack()
  cleanUp.use(await lock('announcements', new AbortController().signal))
  const studies = await Study.whole()
    .where({ state: 'active', public: true })
    .whereNotNull('live_revision_id')
    .orderByRaw('random()')
  const report: string[] = []
  for (const study of studies) {
    const families = await db.transaction((trx) => announce(study, day, trx))
    if (families)
      report.push(`${study.uuid} to ${families} ${families === 1 ? 'family' : 'families'}`)
  }
  return report
}

async function announce(
  study: Study,
  day: string,
  trx: TransactionClientContract
): Promise<number> {
  const { told } = await trx
    .from('announcements')
    .where({ study_id: study.id, day })
    .countDistinct('user_id as told')
    .firstOrFail()
  const children = (): DatabaseQueryBuilderContract => candidates(study, day, trx)
  const places = Math.max(FAMILIES_A_DAY - Number(told), 0)
  const chosen = (await children()
    .select('user_id')
    .groupBy('user_id')
    .orderByRaw('random()')
    .limit(places)) as { user_id: number }[]
  for (const family of chosen) {
    const siblings = (await children().where(family).select('id', 'given_name').orderBy('id')) as {
      id: number
      given_name: string
    }[]
    if (!siblings.length) continue
    await trx
      .table('announcements')
      .multiInsert(
        siblings.map(({ id }) => ({ ...family, study_id: study.id, profile_id: id, day }))
      )
    const user = await User.findOrFail(family.user_id, { client: trx })
    await postToFamily(
      trx,
      user,
      announcement(
        study,
        siblings.map(({ given_name: name }) => name),
        user
      ),
      study.lab.contactEmail
    )
  }
  return chosen.length
}

function candidates(
  study: Study,
  day: string,
  trx: TransactionClientContract
): DatabaseQueryBuilderContract {
  const ofChild = (table: string): DatabaseQueryBuilderContract =>
    trx.from(table).where('study_id', study.id).whereColumn('profile_id', 'profiles.id')
  return eligibleProfiles(trx, study.liveDetails, day)
    .whereExists(
      trx
        .from('users')
        .whereColumn('users.id', 'profiles.user_id')
        .where({ is_active: true, email_new_studies: true })
    )
    .whereNotExists(
      trx
        .from('announcements')
        .whereColumn('announcements.user_id', 'profiles.user_id')
        .where({ day })
    )
    .whereNotExists(ofChild('announcements'))
    .whereNotExists(
      ofChild('sessions')
        .where('mode', 'live')
        .where((done) =>
          done.where('consented', true).orWhere('completed', true).orWhere('kind', 'external')
        )
    )
}
