import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import { TOTP } from 'otpauth'
import { fromNow } from '#app/site/clock'
import Lab from '#models/lab'
import Session from '#models/session'
import { packagePath } from '#start/paths'
import { faultsOf, openPage, press, signIn } from '#tests/support/browser'
import { PASSWORD, family, mailTo, newEmail, researcher, visitorOf } from '#tests/support/people'
import { portal } from '#tests/support/portal'
import { eventually } from '#tests/support/scratch'
import { studyIn } from '#tests/support/studies'

const CLIP = readFileSync(packagePath('simulation/sample.webm'))
const FORM =
  'Consent to take part\n\nThe purpose of this study is to test the review page.\n\n'.repeat(8)

async function filmed(study, name) {
  const visit = await visitorOf(study, name)
  await visit.session.record('1-consent', CLIP, true)
  await visit.session.answer('1-consent', { frameType: 'CONSENT', consentFormText: FORM })
  await visit.session.record('2-trial', CLIP)
  return visit
}

/** Follows a user's way, and checks each page on it with axe. */
async function tour(context, person?) {
  const page = await openPage(context)
  if (person) await signIn(page, portal.url, person.email, PASSWORD)
  const look = async (name, text) => {
    await page.getByText(text).first().waitFor()
    context.assert.deepEqual(await faultsOf(page, name), [])
  }
  return {
    page,
    look,
    go: (path) => page.goto(portal.url + path),
    follow: (name) => page.getByRole('link', { name, exact: true }).first().click(),
  }
}

test.group('By clicks, with axe on each page', () => {
  test('a family describes itself, reads feedback, withdraws video, unsubscribes and erases its account', async (context) => {
    const study = await studyIn('active', {
      name: 'Shapes and sounds',
      contact_info: 'lab@example.org',
    })
    const { parent, session } = await filmed(study, 'Test child')
    await study.owner.must('POST', `sessions/${session.id}/feedback`, {
      comment: 'Thank you! The sound was very clear.',
    })
    const { page, look, follow } = await tour(context, parent)
    await follow('Your family')
    await press(page, 'Add an adult')
    await look('add-adult', 'Only the name and birthday')
    await follow('Account')
    await follow('About you')
    await page.getByLabel('Country').selectOption('New Zealand')
    await press(page, 'Save')
    await look('demographics', 'Saved.')

    await follow('Your sessions')
    await page.getByText('Your videos (2)').click()
    await page
      .locator('video')
      .last()
      .evaluate((video) => video.play())
    await look('history', 'The sound was very clear')
    await press(page, 'Withdraw the video')
    await press(page, 'Withdraw it')
    await page.getByText('Your videos (1)').waitFor()

    await page.goto((await mailTo(parent.email))[0].headers['List-Unsubscribe'].slice(1, -1))
    await look('unsubscribed', 'You are unsubscribed')
    await press(page, 'Choose which mail you get')
    await look('mail-preferences', 'Write to me when')
    context.assert.equal(await page.locator(':checked').count(), 0)
    await follow('Your data')
    await look('privacy', 'Erase your account')
    await page.getByLabel('Current password').fill(PASSWORD)
    await press(page, 'Erase everything')
    await page.getByText('have been erased').waitFor()
    await page.getByRole('link', { name: 'Sign in' }).waitFor()
  })

  test("a guest finds a lab's study, takes part, signs up to keep it, and reads it in Japanese", async (context) => {
    const study = await studyIn('active', {
      name: 'For guests',
      public: true,
      preview_summary: 'One page of text.',
    })
    await study.owner.must('PATCH', `labs/${study.lab}`, {
      institution: 'Example University',
      description: 'We study how children learn.',
      lab_website: 'https://example.org/lab',
    })
    const { page, look, go, follow } = await tour(context)
    await go(`/studies/${(await Lab.findByOrFail({ uuid: study.lab })).slug}/`)
    await look('lab-page', 'We study how children learn')
    await press(page, 'For guests')
    await press(page, 'Start the study')
    await page.locator('[data-next]').click()
    await press(page, 'Create an account to keep this session')
    await page.getByLabel('Your nickname').fill('Test parent')
    await page.getByLabel('E-mail address').fill(newEmail())
    await page.getByLabel('Password').fill(PASSWORD)
    await press(page, 'Create the account')
    await look('claim', 'Add your session of "For guests"')
    await press(page, 'Keep this session')
    await follow('日本語')
    await look('history-ja', 'セッション')
  })

  test('a family is sent on to an external study', async (context) => {
    const study = await studyIn('active', {
      external_url: `${portal.playUrl.replace('127.0.0.1', 'elsewhere.localhost')}/health`,
      scheduled: true,
    })
    const parent = await family()
    await parent.addChild('Test child')
    const { page, look, go } = await tour(context, parent)
    await go(`/studies/${study.id}/`)
    await look('external', 'This takes you to another site')
    await press(page, 'Book a time')
    await page.waitForURL(/elsewhere\.localhost.*\?child=\w{6}&response=/)
  })

  test('a coder gets through the queue by keyboard alone', async (context) => {
    const study = await studyIn('active')
    const visits = [
      await filmed(study, 'First child'),
      await filmed(study, 'Second child'),
      await filmed(study, 'Third child'),
    ]
    const { page, look, go } = await tour(context, study.owner)
    const at = (name) => page.locator('[data-keys]:focus', { hasText: name }).waitFor()
    await go(`/exp/sessions/${visits[0].session.id}/consent/`)
    await at('First child')
    await page.keyboard.press('p')
    await eventually(() => page.locator('video').evaluate((video) => video.currentTime > 0))
    await look('consent-review', 'The purpose of this study')
    await page.keyboard.press('a')
    await at('Second child')
    await page.keyboard.press('n')
    await at('Third child')
    await page.keyboard.type('cNo parent appears')
    await page.keyboard.press('Escape')
    await page.keyboard.press('r')
    await page.getByText('Marked as rejected').waitFor()
    const rulings = await Promise.all(
      visits.map(({ session }) => study.owner.must('GET', `sessions/${session.id}/consent`))
    )
    context.assert.deepEqual(
      rulings.map(({ ruling }) => ruling),
      ['accepted', 'pending', 'rejected']
    )
    context.assert.equal(rulings[2].rulings[0].comment, 'No parent appears')
  })

  test('a researcher reads the results, notes a payment, writes to a family and sees who looked', async (context) => {
    const study = await studyIn('active')
    const parent = await family({ name: 'Test parent' })
    for (let number = 0; number < 30; number++) {
      const session = await study.visit(
        parent,
        await parent.addChild('Test child', 400 + ((number * 37) % 300))
      )
      await session.emit(
        { type: 'conditions', conditions: { '2-order': { conditionNum: number % 3 } } },
        { type: 'frame', frame: number % 8 ? '3-trial' : '1-consent' },
        ...(number % 4 ? [{ type: 'complete' }] : [])
      )
      await Session.query()
        .where('uuid', session.id)
        .update({ created_at: fromNow(-((number * number) % 41) * 86_400_000) })
    }
    const { page, look, go, follow } = await tour(context, study.owner)
    await go(study.page)
    await follow('Results')
    await look('results', '30 sessions began, and 22 completed')
    await follow('Sessions')
    await page.locator('tbody a').first().click()
    await page.getByLabel('Payment').selectOption('To pay')
    await press(page, 'Save the status')
    await page.getByLabel('New feedback').fill('Thank you')
    await press(page, 'Send the feedback')
    await look('session-notes', "on the family's history page")
    await press(page, 'Write a message')
    await page.getByLabel('Subject').fill('Your gift card')
    await page.getByLabel('Text', { exact: true }).fill('It is on its way.')
    await press(page, 'Send')
    await look('contact', 'Sent to 1 family.')
    await follow('Team')
    await press(page, "Who has seen participants' data")
    await look('accesses', 'Families and messages')
  })

  test('a researcher sets up two-step sign-in, signs in with it and makes a token', async (context) => {
    const person = await researcher()
    const { page, look, follow } = await tour(context, person)
    await follow('Account')
    await follow('Two-step sign-in')
    await look('totp-setup', 'Scan this')
    const totp = new TOTP({ secret: await page.locator('.secret').innerText() })
    await page.getByLabel('The code that the app shows').fill(totp.generate())
    await press(page, 'Turn it on')
    await look('recovery-codes', 'they are not shown again')
    await press(page, 'I have saved them')
    await page.getByRole('button', { name: 'Sign out' }).click()
    await page.goto(`${portal.url}/2fa-setup/`)
    await page.getByLabel('E-mail address').fill(person.email)
    await page.getByLabel('Password').fill(PASSWORD)
    await press(page, 'Sign in')
    await look('totp-code', 'The six digits')
    await page.getByLabel('Code').fill(totp.generate({ timestamp: Date.now() + 30_000 }))
    await press(page, 'Sign in')
    await look('totp-on', '10 recovery codes left')
    await follow('API tokens')
    await page.getByLabel('What it is for').fill('Analysis in R')
    await page.getByLabel("Read and download participants' data").check()
    await press(page, 'Make the token')
    await look('token-made', 'Copy the token now')
  })
})
