import db from '@adonisjs/lucid/services/db'
import { test } from '@japa/runner'
import { deleteWithdrawnVideos } from '#app/consent/withdrawal'
import { chunksOf } from '#app/sessions/recordings'
import { fromNow } from '#app/site/clock'
import { videoStore } from '#app/storage/store'
import Lab from '#models/lab'
import Recording from '#models/recording'
import Session from '#models/session'
import { LANGUAGES } from '#protocol/language'
import { unzip } from '#tests/support/archives'
import { WebClient } from '#tests/support/clients'
import { PASSWORD, family, mailTo, newEmail, researcher, visitorOf } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'
import { labOf, startSession, studyIn } from '#tests/support/studies'

async function filmed() {
  const study = await studyIn('active')
  const visit = await visitorOf(study, 'Filmed child')
  await visit.session.record('0-consent', 'consent clip', true)
  await visit.session.record('1-trial', 'trial clip')
  await visit.session.answer('1-trial', { choice: 'striped zebra' })
  await study.accept(visit.session)
  const row = await Session.findByOrFail({ uuid: visit.session.id })
  const recordings = await Recording.query().where('session_id', row.id).orderBy('id')
  const [[consent], [trial]] = await Promise.all(recordings.map((one) => chunksOf(row, one)))
  const clip = `/sessions/${row.uuid}/recordings/${recordings[1].uuid}`
  return { ...visit, study, row, consent, trial, clip, web: await visit.parent.web() }
}

test.group("A family's account", () => {
  test('an adult has a profile, and takes part with it', async ({ assert }) => {
    const parent = await family()
    const web = await parent.web()
    await web.post('/account/add-child/?adult', {
      given_name: 'Myself',
      birthday: '1990-02-01',
      gender: 'o',
      gender_self_describe: 'Non-binary',
    })
    const profile = await db.from('profiles').where('user_id', parent.user.id).first()
    const { text } = await web.get(`/account/children/${profile.uuid}/`)
    assert.include(text, 'Non-binary')
    assert.notInclude(text, 'Weeks of pregnancy')
    const study = await studyIn('active', { min_age_years: 18 })
    await study.visit(parent, profile)
    assert.containSubset(await study.responses(), [{ response: { eligibility: ['Eligible'] } }])
  })

  test('each session keeps the demographics of its day', async ({ assert }) => {
    const study = await studyIn('active')
    const parent = await family()
    const [child, web] = [await parent.addChild('Test child'), await parent.web()]
    const say = (fields) => web.submit('/account/demographics/', fields)
    await say({ country: 'NZ', density: 'rural', child_birthdays: ['2021-03-10', ''] })
    await study.visit(parent, child)
    assert.include(
      (await say({ country: 'FR', child_birthdays: '2021-02-30' })).text,
      'Enter a date'
    )
    await say({ country: 'FR', us_race_ethnicity_identification: ['asian', 'white'] })
    await say({ country: 'FR', us_race_ethnicity_identification: ['asian', 'white'] })
    await study.visit(parent, child)
    const rows = await study.owner.must('GET', `${study.path}/exports/demographics.json`)
    assert.deepEqual(
      rows.map(({ demographic }) => demographic.country),
      ['NZ', 'FR']
    )
    assert.notEqual(rows[0].demographic.hashed_id, rows[1].demographic.hashed_id)
    assert.lengthOf(await db.from('demographics').where('user_id', parent.user.id), 2)
  })

  test("the history has the family's own videos and feedback, and no other family gets them", async ({
    assert,
  }) => {
    const { study, session, web, clip } = await filmed()
    await study.owner.must('POST', `sessions/${session.id}/feedback`, {
      comment: 'Lovely <b>work</b>',
    })
    const { text } = await web.get('/studies/history/')
    assert.include(text, 'Lovely &lt;b&gt;work')
    assert.include(text, `/account${clip}`)
    assert.propertyVal(
      await web.send(`/account${clip}`, { headers: { range: 'bytes=0-4' } }),
      'text',
      'trial'
    )
    const other = await (await family()).web()
    assert.propertyVal(await other.get(`/account${clip}`), 'status', 404)
    assert.propertyVal(
      await other.post(`/account/sessions/${session.id}/withdrawal/`),
      'status',
      404
    )
  })

  test('withdrawn video vanishes at once, no exit survey brings it back, and its files go after a week', async ({
    assert,
  }) => {
    const { study, session, web, clip, row, consent, trial } = await filmed()
    await web.post(`/account/sessions/${session.id}/withdrawal/`)
    await session.answer('2-exit', { frameType: 'EXIT', withdrawal: false })
    assert.propertyVal(await study.owner.get(clip.slice(1)), 'status', 404)
    assert.propertyVal(await web.get(`/account${clip}`), 'status', 404)
    assert.include((await mailTo(study.owner.email)).at(-1).text, session.id)
    assert.containSubset((await study.log()).at(-1), { action: 'video_withdrawn', user: null })

    const withdrawnFor = (days) =>
      Session.query()
        .where('id', row.id)
        .update({ withdrawn_at: fromNow(-days * 86_400_000) })
        .then(deleteWithdrawnVideos)
    assert.isEmpty(await withdrawnFor(6.9))
    assert.lengthOf(await withdrawnFor(7.1), 1)
    await eventually(async () => !(await videoStore.exists(trial.key)))
    assert.isTrue(await videoStore.exists(consent.key))
    assert.containSubset(await study.responses(), [
      { response: { withdrawn: true }, exp_data: { '1-trial': { choice: 'striped zebra' } } },
    ])
  })

  test('a family downloads all its data', async ({ assert }) => {
    const { web, parent } = await filmed()
    const files = await unzip((await web.get('/account/data/')).bytes)
    const all = Object.values(files).join('\n')
    for (const part of [
      parent.email,
      'Filmed child',
      'striped zebra',
      'consent clip',
      'trial clip',
    ])
      assert.include(all, part)
    assert.notInclude(all, '$scrypt')
  })

  test('erasure takes the password, leaves no trace in any table or file, and is logged', async ({
    assert,
  }) => {
    const { study, session, web, parent, consent, trial } = await filmed()
    await web.post('/account/demographics/', { state: 'Erased shire' })
    await session.answer('2-more', { word: 'erased answer' })
    await study.owner.must('POST', `sessions/${session.id}/feedback`, {
      comment: 'erased feedback',
    })
    await study.owner.must('POST', `${study.path}/messages`, {
      purpose: 'transactional',
      subject: 'Hi',
      body: 'Hi',
      everyone: true,
    })
    const other = await visitorOf(study)
    await mailTo(parent.email)

    assert.include(
      (await web.post('/account/erasure/', { current_password: 'wrong' })).text,
      'password is wrong'
    )
    await web.post('/account/erasure/', { current_password: PASSWORD })
    assert.propertyVal(await web.get('/account/manage/'), 'location', '/login/')
    assert.propertyVal(await session.get(''), 'status', 401)
    assert.deepEqual(
      (await study.responses()).map(({ response }) => response.uuid),
      [other.session.id]
    )
    assert.containSubset((await study.log()).at(-1), {
      action: 'session_erased',
      user: null,
      extra: { session: session.id },
    })
    assert.include((await mailTo(study.owner.email)).at(-1).text, session.id)
    await eventually(
      async () => !(await videoStore.exists(trial.key)) && !(await videoStore.exists(consent.key))
    )
    for (const table of await db.connection().getAllTables(['public'])) {
      assert.notMatch(
        JSON.stringify(await db.from(table)),
        new RegExp(`${parent.email}|Erased shire|erased (answer|feedback)`),
        table
      )
    }
  })

  test('a guest claims a session by signing up, once, and its hashed ids stay', async ({
    assert,
  }) => {
    const study = await studyIn('active', { name: 'Claimed study' })
    const session = await study.guest()
    const exit = () => session.must('GET', 'context').then(({ exit_url: url }) => new URL(url))
    assert.isFalse((await exit()).searchParams.has('claim'))
    await session.emit({ type: 'complete' })
    const [before] = await study.responses()

    const web = new WebClient(portal.url)
    const link = /href="(\/signup\/\?next=[^"]+)"/.exec(
      (await web.get((await exit()).href)).text
    )[1]
    await web.get(link)
    const { location } = await web.post('/signup/', {
      name: 'New parent',
      email: newEmail(),
      password: PASSWORD,
    })
    await web.post(location)
    assert.include((await web.get('/studies/history/')).text, 'Claimed study')
    const [after] = await study.responses('data_options=participant__nickname')
    assert.containSubset(after, {
      child: { hashed_id: before.child.hashed_id },
      participant: { ...before.participant, nickname: 'New parent' },
    })
    assert.propertyVal(await (await (await family()).web()).post(location), 'status', 422)
  })
})

test.group('Finding studies', () => {
  test('the list filters by age group and by lab, and a lab has its page', async ({ assert }) => {
    const owner = await researcher()
    const lab = await labOf(owner, { name: 'Léxique & Co' })
    const listed = (name, more) =>
      studyIn('active', { name: `Filtered ${name}`, public: true, ...more })
    await listed('infants', { owner, lab, max_age_months: 11 })
    await listed('pupils', { owner, lab, min_age_years: 6, max_age_years: 9 })
    await listed('elsewhere', { max_age_years: 1 })
    const web = new WebClient(portal.url)
    const names = async (path) =>
      [...(await web.get(`${path}q=Filtered`)).text.matchAll(/>Filtered (\w+)</g)].map(
        ([, name]) => name
      )
    assert.sameMembers(await names('/studies/babies/?'), ['infants', 'elsewhere'])
    assert.sameMembers(await names('/studies/lexique-co/?'), ['infants', 'pupils'])
    assert.sameMembers(await names('/studies/?lab=lexique-co&age=school-age-kids&'), ['pupils'])
    assert.propertyVal(await owner.patch(`labs/${lab}`, { slug: 'history' }), 'status', 409)
    const unapproved = await Lab.findByOrFail({
      uuid: await labOf(owner, { approved: false, name: 'Léxique & Co' }),
    })
    assert.equal(unapproved.slug, 'lexique-co-2')
    assert.propertyVal(await web.get('/studies/lexique-co-2/'), 'status', 404)
  })

  test('a link in any language starts the study, which is told that language', async ({
    assert,
  }) => {
    const study = await studyIn('active', { max_age_years: 1 })
    const parent = await family()
    const [child, web] = [await parent.addChild('Test child'), await parent.web()]
    const follow = async (path) => web.get((await web.get(path)).location)
    for (const language of LANGUAGES) {
      const { text } = await follow(`/${language}/studies/${study.id}/`)
      assert.include(text, `<html lang="${language}">`)
      assert.equal(/Start the study|is older than/.test(text), language === 'en-us', language)
      const { location } = await follow(`/${language}/studies/${study.id}/${child.uuid}/`)
      const session = await startSession({ ticket: location.split('#ticket=')[1] })
      assert.containSubset(await session.must('GET', 'context'), { context: { language } })
    }
  })

  test("without a choice, pages and their errors follow the browser's language", async ({
    assert,
  }) => {
    const web = new WebClient(portal.url)
    assert.include(
      (await web.send('/login/', { headers: { 'accept-language': 'de, fr-CA;q=0.8' } })).text,
      '<html lang="fr">'
    )
    await web.get('/login/?lang=fr')
    const { text } = await web.submit('/login/', { email: newEmail(), password: 'wrong' })
    assert.include(text, 'role="alert"')
    assert.notInclude(text, 'is wrong')
    assert.notMatch((await web.get('/fr//elsewhere.example/')).location, /^\/[/\\]/)
  })
})
