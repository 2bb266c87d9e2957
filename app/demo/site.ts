import { readFile } from 'node:fs/promises'
import { setTimeout } from 'node:timers/promises'
import { createAccount } from '#app/accounts/accounts'
import { requestBuild } from '#app/builds/request_build'
import { rule } from '#app/consent/rulings'
import { createLab, updateLab } from '#app/labs/labs'
import { previewTicket } from '#app/sessions/previews'
import { siteDay } from '#app/site/clock'
import { newSecret } from '#app/site/secrets'
import { protocolValue } from '#app/studies/protocol'
import { createStudy } from '#app/studies/save'
import { transition } from '#app/workflow/transition'
import type { BuildKind } from '#models/build'
import Check from '#models/check'
import Profile from '#models/profile'
import Session from '#models/session'
import SiteGrant from '#models/site_grant'
import type Study from '#models/study'
import User from '#models/user'
import { daysBefore } from '#protocol/ages'
import { asProtocol } from '#protocol/resolver/resolve'
import { takePart } from '#simulation/participant'
import { packagePath } from '#start/paths'

const SIMULATED = 12
const LEFT_TO_REVIEW = 3

export interface DemoAccount {
  role: string
  email: string
  password: string
}

/** Fills an empty site with accounts, labs and the example studies. Any other site is left alone. */
export async function makeDemo(): Promise<DemoAccount[]> {
  if (await User.first()) return []
  const accounts: DemoAccount[] = []
  const account = (role: string): Promise<User> => {
    const made = { role, email: `${role}@example.org`, password: newSecret(12) }
    accounts.push(made)
    return createAccount({
      email: made.email,
      password: made.password,
      name: `Demo ${role}`,
      isResearcher: role !== 'family',
      isSuperuser: role === 'admin',
    })
  }
  const [researcher, reviewer, family, admin] = [
    await account('researcher'),
    await account('reviewer'),
    await account('family'),
    await account('admin'),
  ]
  await SiteGrant.create({ userId: reviewer.id, role: 'admin' })
  await addChildren(family)

  const lab = await createLab(
    {
      name: 'Demo lab',
      institution: 'Example University',
      description: 'The example studies live here.',
    },
    researcher
  )
  await updateLab(lab, { approved: true, newcomer_role: 'readonly' }, admin)
  const sandbox = await createLab(
    { name: 'Sandbox lab', description: 'Anyone can draft and preview studies here.' },
    admin
  )
  await updateLab(sandbox, { newcomer_role: 'guest' }, admin)

  const example = async (
    folder: string,
    state: 'created' | 'submitted' | 'active'
  ): Promise<Study> => {
    const study = await createStudy(
      {
        fields: { lab: lab.uuid },
        upload: { path: packagePath('examples', folder), name: folder },
      },
      researcher
    )
    await build(study, 'preview', researcher)
    if (state !== 'created')
      await transition(
        study,
        'study',
        { name: 'submit', comment: 'This is ready for review.' },
        researcher
      )
    if (state === 'active') {
      await checked(study)
      await transition(study, 'study', { name: 'approve' }, reviewer)
      await build(study, 'deploy', researcher)
    }
    return study.fresh()
  }
  await createStudy({ fields: { lab: lab.uuid, name: 'A first draft' } }, researcher)
  await example('bouncing-ball', 'submitted')
  await example('big-or-small', 'active')
  await simulate(await example('bedtime-survey', 'active'), researcher)
  await simulate(await example('which-has-more', 'active'), researcher)
  return accounts
}

async function addChildren(family: User): Promise<void> {
  for (const [givenName, days] of [
    ['Demo preschooler', 1500],
    ['Demo baby', 240],
  ] as const) {
    await Profile.create({
      ...{
        userId: family.id,
        givenName,
        birthday: daysBefore(siteDay(), days),
        gender: 'na',
        gestationalWeeks: 40,
      },
      ...{ languages: ['en'], conditions: [], additionalInformation: '', deleted: false },
    })
  }
}

async function checked({ revisionId }: Study): Promise<void> {
  while (!(await Check.findBy({ revisionId, status: 'finished' }))) await setTimeout(20)
}

async function build(study: Study, kind: BuildKind, actor: User): Promise<void> {
  const started = await requestBuild(study, kind, actor)
  while (!started.finishedAt) {
    await setTimeout(20)
    await started.refresh()
  }
  if (started.exception)
    throw new Error(`The example "${study.name}" could not be built: ${started.exception}`)
}

async function simulate(study: Study, researcher: User): Promise<void> {
  const protocol = asProtocol(await protocolValue(study.revision))
  const venue = {
    playUrl: `http://127.0.0.1:${process.env.PORT}`,
    protocol,
    code: [],
    clip: await readFile(packagePath('simulation/sample.webm')),
  }
  for (let seed = 1; seed <= SIMULATED; seed++) {
    const { ticket } = await previewTicket(study, { mode: 'simulated', seed }, researcher)
    const session = await Session.findByOrFail({ uuid: await takePart(venue, { ticket }) })
    if (session.hasVideo && seed > LEFT_TO_REVIEW) await rule(session, 'accepted', '', researcher)
  }
}
