import { setImmediate } from 'node:timers/promises'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import type { DatabaseQueryBuilderContract } from '@adonisjs/lucid/types/querybuilder'
import { forFamily } from '#app/contact/preferences'
import { Untold } from '#app/contact/untold'
import { eligibleProfiles } from '#app/eligibility/query'
import { announcement } from '#app/mails/family_letters'
import { type Letter, postEach } from '#app/mails/post'
import { lock } from '#app/queue/locks'
import { siteDay } from '#app/site/clock'
import Study from '#models/study'
import User from '#models/user'
import { ageRange, daysBefore } from '#protocol/ages'
import { DEFAULT_DETAILS } from '#protocol/details'

const FAMILIES_A_DAY = 50
const STUDIES_AT_ONCE = 200
const FIRST_DRAW = 150

/** Tells families of public studies that suit them: each family of one a day, and each child of a study once. */
export async function sendAnnouncements(day = siteDay()): Promise<string[]> {
  await using cleanUp = new AsyncDisposableStack()
  cleanUp.use(await lock('announcements', new AbortController().signal))
  const untold = await Untold.on(day)
  const ids: number[] = await db
    .from('studies')
    .knexQuery.where({ state: 'active', public: true })
    .whereNotNull('live_revision_id')
    .orderByRaw('random()')
    .pluck('id')
  const report: string[] = []
  for (let start = 0; start < ids.length; start += STUDIES_AT_ONCE) {
    const some = Study.whole().whereIn('id', ids.slice(start, start + STUDIES_AT_ONCE))
    for (const study of await some.where('state', 'active').orderByRaw('random()')) {
      // SQLite answers without ever yielding, and participants' saves have to get their turn.
      await setImmediate()
      const families = await choose(study, day, untold)
      const told =
        families.length && (await db.transaction((trx) => announce(study, day, families, trx)))
      for (const family of families) untold.told.add(family)
      if (told) report.push(`${study.uuid} to ${told} ${told === 1 ? 'family' : 'families'}`)
    }
  }
  return report
}

/** Most studies find their families among a few children drawn at random. The others look at more and more. */
async function choose(study: Study, day: string, untold: Untold): Promise<number[]> {
  const { criteria_expression: criteria } = study.liveDetails
  const { min, max } = ageRange(study.liveDetails)
  const [earliest, latest] = [max < Infinity ? daysBefore(day, max) : '', daysBefore(day, min)]
  async function meetingCriteria(): Promise<number[]> {
    const details = { ...DEFAULT_DETAILS, criteria_expression: criteria }
    return (await eligibleProfiles(db, details, day).select('id')).map(({ id }) => id)
  }
  const places = await placesLeft(study, day)
  for (let count = FIRST_DRAW; ; count *= 10) {
    const among =
      criteria && count > FIRST_DRAW ? await untold.meeting(criteria, meetingCriteria) : untold
    const { ids, all } = among.draw(count, earliest, latest)
    // They are numbers of our own, and binding each would take longer than the query.
    const drawn = candidates(study, day, db).whereRaw(`profiles.id in (${[0, ...ids]})`)
    const found = await drawn
      .groupBy('user_id')
      .orderByRaw('random()')
      .limit(places)
      .select('user_id')
    if (all || found.length === places) return found.map((row) => row.user_id)
  }
}

async function placesLeft(study: Study, day: string): Promise<number> {
  const { told } = await db
    .from('announcements')
    .where({ study_id: study.id, day })
    .countDistinct('user_id as told')
    .firstOrFail()
  return Math.max(FAMILIES_A_DAY - Number(told), 0)
}

async function announce(
  study: Study,
  day: string,
  families: number[],
  trx: TransactionClientContract
): Promise<number> {
  const children = (await candidates(study, day, trx)
    .whereIn('user_id', families)
    .select('id', 'user_id', 'given_name')
    .orderBy('id')) as { id: number; user_id: number; given_name: string }[]
  if (!children.length) return 0
  await trx.table('announcements').multiInsert(
    children.map((child) => ({
      study_id: study.id,
      user_id: child.user_id,
      profile_id: child.id,
      day,
    }))
  )
  const siblings = Map.groupBy(children, (child) => child.user_id)
  const users = await User.query({ client: trx }).whereIn('id', [...siblings.keys()])
  const mails = users.map((user): [User, Letter] => {
    const names = siblings.get(user.id)!.map((child) => child.given_name)
    return [user, forFamily(user, announcement(study, names, user), study.lab.contactEmail)]
  })
  await postEach(trx, mails, 'announcement')
  return users.length
}

function candidates(
  study: Study,
  day: string,
  trx: Pick<typeof db, 'from'>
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
