import { test } from '@japa/runner'
import Profile from '#models/profile'
import { WebClient } from '#tests/support/clients'
import { PASSWORD, family, mailTo, newEmail } from '#tests/support/people'
import { portal } from '#tests/support/portal'

const visitor = () => new WebClient(portal.url)

test.group('Accounts', () => {
  test('a family and a researcher sign up, and addresses ignore case', async ({ assert }) => {
    const email = newEmail()
    assert.propertyVal(
      await visitor().submit('/signup/', {
        name: 'Mo',
        email: ` ${email.toUpperCase()} `,
        password: PASSWORD,
      }),
      'path',
      '/account/add-child/'
    )
    assert.propertyVal(
      await visitor().submit('/login/', { email, password: PASSWORD }),
      'path',
      '/studies/'
    )
    assert.propertyVal(
      await visitor().submit('/registration/', {
        name: 'Jo',
        email: newEmail(),
        password: PASSWORD,
      }),
      'path',
      '/exp/labs/'
    )

    const again = await visitor().submit('/registration/', {
      name: 'Mo',
      email,
      password: PASSWORD,
    })
    assert.include(again.text, 'already an account')
  })

  test('a refused form keeps what was typed, except the password, and links its errors', async ({
    assert,
  }) => {
    const { text } = await visitor().submit('/signup/', {
      name: '"><b>Mo',
      email: 'nonsense',
      password: 'tooshort',
    })
    assert.include(text, 'value="&quot;&gt;&lt;b&gt;Mo"')
    assert.include(text, '<a href="#password">The password needs at least 10 characters.</a>')
    assert.notInclude(text, 'tooshort')
  })

  test('signing in leads back to the page that was asked for, but never off the site', async ({
    assert,
  }) => {
    const { email } = await family()
    for (const [first, expected] of [
      ['/account/children/', '/account/children/'],
      ['/login/?next=//example.org', '/studies/'],
    ]) {
      const web = visitor()
      await web.get(first)
      assert.propertyVal(
        await web.post('/login/', { email, password: PASSWORD }),
        'location',
        expected
      )
    }
  })

  test('signing out makes the old cookie useless', async ({ assert }) => {
    const parent = await family()
    const web = await parent.web()
    const copy = Object.assign(visitor(), { cookies: new Map(web.cookies) })
    assert.propertyVal(await copy.get('/account/manage/'), 'status', 200)
    await web.post('/logout/')
    assert.propertyVal(await copy.get('/account/manage/'), 'location', '/login/')
  })

  test('after ten wrong passwords even the right one has to wait', async ({ assert }) => {
    const { email } = await family()
    const guesses = await Promise.all(
      Array.from({ length: 12 }, (_, i) =>
        visitor().post('/login/', { email: i % 2 ? email : email.toUpperCase(), password: 'wrong' })
      )
    )
    assert.lengthOf(
      guesses.filter(({ status }) => status === 422),
      10
    )
    assert.propertyVal(
      await visitor().post('/login/', { email, password: PASSWORD }),
      'status',
      429
    )
  })

  test('a password link works once, and signs other browsers out', async ({ assert }) => {
    const parent = await family()
    const elsewhere = await parent.web()
    await visitor().submit('/password-reset/', { email: parent.email })
    const [{ text }] = await mailTo(parent.email)
    const [link] = /\/password-reset\/\S+/.exec(text)

    assert.propertyVal(
      await visitor().submit(link, { password: 'a brand new password' }),
      'path',
      '/studies/'
    )
    assert.propertyVal(
      await visitor().post(link, { password: 'another new password' }),
      'status',
      422
    )
    assert.propertyVal(await elsewhere.get('/account/manage/'), 'location', '/login/')
    assert.propertyVal(
      await visitor().post('/login/', { email: parent.email, password: PASSWORD }),
      'status',
      422
    )
    assert.propertyVal(
      await visitor().post('/login/', { email: parent.email, password: 'a brand new password' }),
      'status',
      302
    )
  })

  test('asking for a link does not tell whether the account exists', async ({ assert }) => {
    const email = newEmail()
    const { text } = await visitor().submit('/password-reset/', { email })
    assert.include(text, 'a link is on its way')
    assert.isEmpty(await mailTo(email))
  })

  test('changing the password needs the current one, and keeps this browser signed in', async ({
    assert,
  }) => {
    const parent = await family()
    const web = await parent.web()
    assert.propertyVal(
      await web.post('/account/password/', {
        current_password: 'wrong',
        password: 'a brand new password',
      }),
      'status',
      422
    )
    await web.post('/account/password/', {
      current_password: PASSWORD,
      password: 'a brand new password',
    })
    assert.propertyVal(await web.get('/account/manage/'), 'status', 200)
  })
})

test.group('Children', () => {
  test('a family adds, edits and removes a child, whose birthday stays', async ({ assert }) => {
    const parent = await family()
    const web = await parent.web()
    for (const birthday of ['2999-01-01', '2023-02-30', '']) {
      assert.propertyVal(
        await web.post('/account/add-child/', { given_name: 'Kit', birthday }),
        'status',
        422
      )
    }
    await web.submit('/account/add-child/', {
      given_name: 'Kit',
      birthday: '2023-02-28',
      languages: ['en', 'es'],
      conditions: 'deaf',
      gestational_weeks: '',
    })
    const child = await Profile.findByOrFail({ userId: parent.user.id })
    assert.containSubset(child.$attributes, {
      languages: ['en', 'es'],
      conditions: ['deaf'],
      gestationalWeeks: null,
    })

    await web.submit(`/account/children/${child.uuid}/`, {
      given_name: 'Kitty',
      birthday: '2020-01-01',
    })
    await web.post(`/account/children/${child.uuid}/?_method=DELETE`)
    await child.refresh()
    assert.containSubset(child.$attributes, {
      givenName: 'Kitty',
      birthday: '2023-02-28',
      deleted: true,
    })
  })

  test("another family's child cannot be seen or changed", async ({ assert }) => {
    const [parent, stranger] = [await family(), await family()]
    const { uuid } = await parent.addChild('Kit')
    const web = await stranger.web()
    assert.propertyVal(await web.get(`/account/children/${uuid}/`), 'status', 404)
    assert.propertyVal(
      await web.post(`/account/children/${uuid}/`, { given_name: 'x' }),
      'status',
      404
    )
  })
})
