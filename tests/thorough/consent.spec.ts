import { readFileSync } from 'node:fs'
import { test } from '@japa/runner'
import { PDFDocument } from 'pdf-lib'
import { drive } from '#simulation/robot'
import { settings } from '#start/settings'
import { press } from '#tests/support/browser'
import { CONSENT, EXIT, openStudy } from '#tests/support/player'
import { folderWith } from '#tests/support/scratch'
import { studyIn, text } from '#tests/support/studies'

function useTemplates({ cleanup }, files) {
  settings.consentTemplates = folderWith(files)
  cleanup(() => void (settings.consentTemplates = undefined))
}

test.group('Consent and assent', () => {
  test('the form downloads as a PDF, in western and other scripts', async (context) => {
    for (const [language, link] of [
      ['fr', 'Télécharger ce formulaire (PDF)'],
      ['ja', 'この書類をダウンロード（PDF）'],
    ]) {
      const { page } = await openStudy(context, {
        consent: { ...CONSENT, language, procedures: 'Words &amp; more. '.repeat(300) },
      })
      const [download] = await Promise.all([page.waitForEvent('download'), press(page, link)])
      if (process.env.SCREENSHOTS)
        await download.saveAs(`${process.env.SCREENSHOTS}/consent-${language}.pdf`)
      const pdf = await PDFDocument.load(readFileSync(await download.path()))
      context.assert.isAbove(pdf.getPageCount(), 1)
    }
  })

  test('a language holds for later frames and through a reload, and an unknown one changes nothing', async (context) => {
    const { page, at } = await openStudy(context, {
      a: text('a', { language: 'pt-BR' }),
      b: text('b', { language: 'xx' }),
      c: text('c', { nextButtonText: 'Next' }),
    })
    await press(page, 'Próximo')
    await at('1-b')
    await page.reload()
    await press(page, 'Continuar o estudo')
    await press(page, 'Próximo')
    await at('2-c')
    context.assert.deepEqual(await page.locator('.navigation button').allInnerTexts(), [
      'Anterior',
      'Next',
    ])
    context.assert.equal(await page.locator('html').getAttribute('lang'), 'pt-br')
  })

  test("a site's own wording replaces the form, and is what is saved", async (context) => {
    const sections = [
      {
        title: 'Our board says',
        text: ['The aim: {{purpose}}', 'Paid: {{payment}}', '{{gdpr}}Under the GDPR.'],
      },
    ]
    useTemplates(context, { 'consent.json': { sections, statement: 'I say yes to {{PIName}}.' } })
    const { page, finished } = await openStudy(context, { consent: { ...CONSENT, gdpr: true } })
    await drive(page)
    const { exp_data: data } = await finished()
    context.assert.equal(
      data['0-consent'].consentFormText,
      'Our board says\nThe aim: To test the player.\n\nUnder the GDPR.\n\nStatement\nI say yes to the head of the lab.'
    )
  })

  test('a broken template fails the build, and names its file', async (context) => {
    useTemplates(context, { 'consent_005.json': { sections: [] } })
    const study = await studyIn('created')
    context.assert.match(
      (await study.build('preview')).exception,
      /consent_005.json: "statement" is missing/
    )
  })

  test('a child who says no goes no further', async (context) => {
    const { page, finished } = await openStudy(context, {
      assent: { kind: 'exp-lookit-video-assent', pages: [{}] },
      trial: text('Trial'),
      exit: EXIT,
    })
    await page.getByLabel('No').check()
    await press(page, 'Next')
    const session = await finished()
    context.assert.deepEqual(session.response.sequence, ['0-assent'])
    context.assert.containSubset(session, {
      completed: false,
      exp_data: { '0-assent': { childResponse: 'No' } },
    })
  })

  test('a child who is too young is not asked', async (context) => {
    const { page, study, at } = await openStudy(context, {
      assent: { kind: 'exp-lookit-video-assent', minimumYearsToAssent: 7 },
      after: text('After'),
    })
    await study.build('preview')
    for (const [days, frame] of [
      [7 * 365, '1-after'],
      [7 * 366, '0-assent'],
    ]) {
      const { url } = await study.owner.must('POST', `${study.path}/tickets`, { age_days: days })
      await page.goto('about:blank')
      await page.goto(url)
      await at(frame)
      context.assert.equal(await page.getByLabel('Yes').count(), Number(frame === '0-assent'))
    }
  })
})
