import router from '@adonisjs/core/services/router'
import { test } from '@japa/runner'
import { EXPORTS } from '#app/exports/index'
import { ruleOf } from '#middleware/deny_by_default_middleware'
import Demographic from '#models/demographic'
import Recording from '#models/recording'
import Session from '#models/session'
import { unzip } from '#tests/support/archives'
import { ApiClient } from '#tests/support/clients'
import { family, mailTo } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

/** A session whose every part says whose it is, as in MARK-rejected-answer. */
async function plant(study, name, ruling, withdrawal = false) {
  const mark = (part) => `MARK-${name}-${part}`
  const parent = await family()
  const demographic = await Demographic.create({
    userId: parent.user.id,
    answers: { additional_comments: mark('demographics') },
  })
  const child = await parent.addChild(mark('name'))
  const session = await study.visit(parent, child)
  await session.record('0-consent', mark('consent'), true)
  await session.record('1-trial', mark('video'))
  await session.emit({ type: 'conditions', conditions: { arm: mark('condition') } })
  await session.answer('1-trial', {
    [mark('key')]: mark('answer'),
    table: { kind: 'exp-own', rows: [{ cell: mark('row') }] },
  })
  await session.answer('2-exit', { frameType: 'EXIT', withdrawal, feedback: mark('comment') })
  // Accepted first, so that an archive or a cache could have kept it.
  for (const step of ruling === 'pending' ? [] : ['accepted', ruling])
    await study.owner.must('PUT', `sessions/${session.id}/consent`, { ruling: step })
  const recordings = await Recording.query().where(
    'session_id',
    (await Session.findByOrFail({ uuid: session.id })).id
  )
  const ids = [session.id, child.uuid, parent.user.uuid, demographic.uuid]
  return {
    parent,
    session,
    values: {
      session: [session.id],
      child: [child.uuid],
      user: [parent.user.uuid],
      id: ids,
      recording: recordings.map(({ uuid }) => uuid),
    },
  }
}

function addresses(pattern, values) {
  const name = /:(\w+)/.exec(pattern)?.[1]
  return name
    ? (values[name] ?? []).flatMap((value) => addresses(pattern.replace(`:${name}`, value), values))
    : [pattern]
}

async function marksIn({ bytes, text }) {
  const content = text.startsWith('PK') ? Object.entries(await unzip(bytes)).join() : text
  return content.match(/MARK-[a-z]+-[a-z]+/g) ?? []
}

/** Every mark that someone finds by asking every GET route about every planted session. */
async function search(study, planted, get, wanted) {
  const found = new Map()
  const paths = new Set()
  for (const route of router
    .toJSON()
    .root.filter((one) => one.methods.includes('GET') && wanted(one))) {
    for (const { values } of planted) {
      const all = { ...values, study: [study.id], name: [...EXPORTS.keys(), 'exp-own.csv'] }
      for (const path of addresses(route.pattern, all)) {
        paths.add(path)
        if (path.includes('/exports/'))
          paths.add(`${path}?session=${values.session}&data_options=child__name`)
        if (path.endsWith('responses')) paths.add(`${path}?child=${values.child}`)
        if (/consent(_videos)?$/.test(path)) paths.add(`${path}?ruling=rejected`)
      }
    }
  }
  for (const path of paths)
    for (const mark of await marksIn(await get(path))) found.set(mark.slice(5), path)
  return found
}

test.group('A marker in a session is found only where it may be', (group) => {
  const DATA = ['answer', 'key', 'row', 'condition', 'comment', 'demographics']
  const of = (name, ...parts) => parts.map((part) => `${name}-${part}`)
  const SHOWN = [
    ...of('accepted', ...DATA, 'name', 'consent', 'video'),
    ...of('withdrawn', ...DATA, 'name', 'consent'),
  ]
  const onPortal = (route) => ruleOf(route) !== 'player' && !route.pattern.startsWith('/api/v1')
  let study
  let planted

  group.setup(async () => {
    study = await studyIn('active')
    planted = [
      await plant(study, 'accepted', 'accepted'),
      await plant(study, 'pending', 'pending'),
      await plant(study, 'rejected', 'rejected'),
      await plant(study, 'withdrawn', 'accepted', true),
      await plant(await studyIn('active'), 'elsewhere', 'accepted'),
    ]
  })

  async function foundBy(person) {
    const web = await person.web()
    const found = await search(
      study,
      planted,
      (path) => (path.startsWith('/admin/api') ? person.get(portal.url + path) : web.get(path)),
      onPortal
    )
    for (const kind of ['all', 'consent']) {
      const { length } = await mailTo(person.email)
      if ((await person.post(`${study.path}/archives`, { kind })).status !== 202) continue
      const { text } = await eventually(async () => (await mailTo(person.email))[length])
      for (const mark of await marksIn(await web.get(/http\S+/.exec(text)[0])))
        found.set(mark.slice(5), 'archive')
    }
    return found
  }
  const only = (assert, found, allowed) =>
    assert.sameMembers(
      [...found.keys()],
      allowed,
      JSON.stringify([...found].filter(([mark]) => !allowed.includes(mark)))
    )

  test('by an analyst', async ({ assert }) =>
    only(assert, await foundBy(await study.member('analysis')), SHOWN))

  test("by the study's admin, who also reviews consent", async ({ assert }) =>
    only(assert, await foundBy(study.owner), [
      ...SHOWN,
      ...of('pending', 'name', 'consent'),
      ...of('rejected', 'name', 'consent'),
    ]))

  test('by a manager, who may not read data', async ({ assert }) =>
    only(assert, await foundBy(await study.member('manager')), []))

  test('by a family', async ({ assert }) =>
    only(assert, await foundBy(planted[3].parent), of('withdrawn', ...DATA, 'name', 'consent')))

  test("by the study's code, with one session's token", async ({ assert }) => {
    const player = new ApiClient(portal.playUrl, planted[1].session.token)
    const found = await search(
      study,
      planted,
      (path) => player.get(portal.playUrl + path),
      () => true
    )
    only(assert, found, of('pending', 'answer', 'key', 'row', 'condition', 'comment', 'name'))
  })
})
