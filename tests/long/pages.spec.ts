import { test } from '@japa/runner'
import { passwordToken } from '#app/accounts/passwords'
import Build from '#models/build'
import Job from '#models/job'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { PASSWORD, family, researcher, superuser } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { zipOfFolder } from '#tests/support/scratch'
import { hinderBuilds, labOf, studyIn } from '#tests/support/studies'

async function visitAll(page, paths) {
  const faults = []
  for (const [name, path] of Object.entries(paths)) {
    const reply = await page.goto(portal.url + path)
    if (reply.status() !== (name === 'not-found' ? 404 : 200))
      faults.push(`${name}: status ${reply.status()}`)
    faults.push(...(await faultsOf(page, name)))
  }
  return faults
}

test.group('Every page passes axe, wide and light, narrow and dark', (group) => {
  let study
  group.setup(async () => {
    const owner = await researcher()
    const upload = await zipOfFolder(packagePath('examples/which-has-more'))
    study = await studyIn('active', {
      owner,
      lab: await labOf(owner),
      upload,
      name: 'Which plate has more?',
    })
  })

  test("families' pages", async (context) => {
    const page = await openPage(context)
    const parent = await family()
    const child = await parent.addChild('Test child')
    await parent.addChild('Test baby', 200)
    const faults = await visitAll(page, {
      'studies': '/studies/?q=plate',
      'study-signed-out': `/studies/${study.id}/`,
      'sign-in': '/login/',
      'registration': '/registration/',
      'forgot-password': '/password-reset/',
      'new-password': `/password-reset/${passwordToken(parent.user)}/`,
      'not-found': '/nowhere',
      'sign-up': '/signup/',
    })
    await press(page, 'Create the account')
    await page.getByText('There is a problem').waitFor()
    faults.push(...(await faultsOf(page, 'sign-up-errors')))

    await signIn(page, portal.url, parent.email, PASSWORD)
    const own = {
      'study': `/studies/${study.id}/`,
      'account': '/account/manage/',
      'children': '/account/children/',
      'add-child': '/account/add-child/',
      'edit-child': `/account/children/${child.uuid}/`,
    }
    faults.push(...(await visitAll(page, own)))
    await press(page, 'Remove Test child')
    faults.push(...(await faultsOf(page, 'dialog')))
    context.assert.deepEqual(faults, [])
  })

  test("researchers' pages", async (context) => {
    const { owner, lab, page: base } = study
    await study.member('analysis')
    const applicant = await researcher()
    await applicant.must('POST', `labs/${lab}/join_requests`)
    const { protocol } = await study.read()
    protocol.frames.thanks.blocks[0].titel = 'All done'
    await study.edit({ protocol, duration: '6 minutes' })
    await study.amend('submit', {
      comment: 'One frame is reworded.',
      declarations: { issue_length: true },
    })
    await study.build('preview')
    await study.edit({ duration: '7 minutes' })
    using broken = hinderBuilds(new Error('The disk is full'))
    const failed = await study.build('preview')
    broken.release()
    await Build.query()
      .where('uuid', failed.id)
      .update({ image_log: 'Step 1/6 : FROM node:24\n', build_log: 'Running npm run build\n' })
    const parent = await family()
    const [session, waiting] = [
      await study.visit(parent, await parent.addChild('Test child')),
      await study.guest(),
    ]
    await session.emit({ type: 'conditions', conditions: { '5-plates': { conditionNum: 1 } } })
    await session.answer('9-counting', {
      formData: { counts: 'Yes', highest: 20 },
      eventTimings: [{ eventType: 'exp-lookit-survey:nextFrame' }],
    })
    await waiting.record('1-consent', 'clip', true)

    const page = await openPage(context)
    await signIn(page, portal.url, owner.email, PASSWORD)
    const faults = await visitAll(page, {
      'my-studies': '/exp/studies/',
      'new-study': '/exp/studies/create/',
      'overview': base,
      ...Object.fromEntries(
        ['edit', 'design', 'build', 'review', 'team', 'preview-detail', 'responses'].map((name) => [
          name,
          `${base}${name}/`,
        ])
      ),
      'tokens': '/account/tokens/',
      'eligibility': `${base}eligibility/?child[birthday]=2020-01-01`,
      'tables': `${base}exports/tables`,
      'no-sessions': `${base}responses/?mode=preview`,
      'failed-build': `${base}builds/${failed.id}/`,
      'pause': `${base}transitions/study/pause/`,
      'submit': `${base}transitions/amendment/submit/`,
      'downloads': `${base}responses/all/`,
      'consent-queue': `${base}responses/consent_videos/`,
      'session': `/exp/sessions/${session.id}/`,
      'labs': '/exp/labs/?q=zzz',
      'new-lab': '/exp/labs/create/',
      'lab': `/exp/labs/${lab}/`,
      'edit-lab': `/exp/labs/${lab}/edit/`,
      'lab-members': `/exp/labs/${lab}/members/`,
    })
    await page.goto(`${portal.url}${base}responses/all/`)
    await press(page, 'Mail me the consent videos')
    await page.getByText('The videos are being zipped').waitFor()
    using hold = hinderBuilds()
    const running = await owner.must('POST', `${study.path}/builds`, { kind: 'preview' })
    faults.push(...(await visitAll(page, { 'running-build': `${base}builds/${running.id}/` })))
    await press(page, 'Cancel the build')
    await page.getByText('Cancelled by').waitFor()
    hold.release()
    context.assert.deepEqual(faults, [])
  })

  test("admins' pages", async (context) => {
    const page = await openPage(context)
    await signIn(page, portal.url, superuser.email, PASSWORD)
    const job = await Job.create({
      ...{ name: 'chore', payload: { name: 'cleanup_docker_images' }, attempts: 5, dueAt: null },
      error: 'No engine answers at the usual socket.',
    })
    context.cleanup(() => job.delete())
    const faults = await visitAll(page, {
      'review-queue': '/admin/',
      'approve': `${study.page}transitions/amendment/approve/`,
      'all-labs': '/exp/labs/',
      'admin-labs': '/admin/labs/',
      'accounts': '/admin/users/?q=super',
      'admin-account': `/admin/users/${study.owner.user.uuid}/`,
      'site-accesses': '/admin/accesses/',
      'jobs': '/admin/jobs/',
      'outbox': '/admin/outbox/?q=plate',
    })
    context.assert.deepEqual(faults, [])
  })
})

test('a researcher sets eligibility on its page, and tries a child', async (context) => {
  const study = await studyIn('created')
  const page = await openPage(context)
  await signIn(page, portal.url, study.owner.email, PASSWORD)
  await page.goto(`${portal.url}${study.page}eligibility/`)
  await page.getByLabel('Criteria expression').fill('speaks_es AND')
  await page.getByLabel('Response limit').fill('30')
  await press(page, 'Save')
  await page.getByRole('link', { name: /Criteria expression ends/ }).waitFor()
  await page.getByLabel('Criteria expression').fill('speaks_es')
  await press(page, 'Save')
  await page.getByText('Saved.').waitFor()
  context.assert.containSubset(await study.read(), {
    criteria_expression: 'speaks_es',
    max_responses: 30,
  })

  await page.getByLabel('Birthday').fill('2022-01-01')
  await press(page, 'Try, by the saved rules')
  await page.getByText("does not meet this study's criteria").waitFor()
  await page.getByText('Languages', { exact: true }).click()
  await page.getByLabel('Spanish').check()
  await press(page, 'Try, by the saved rules')
  await page.getByText('This child is eligible.').waitFor()
})
