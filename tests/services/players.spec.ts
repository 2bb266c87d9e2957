import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { test } from '@japa/runner'
import { newGitServer } from '#tests/servers/git'
import { playerFiles } from '#tests/servers/players'
import { registry } from '#tests/servers/registry'
import { startSite } from '#tests/servers/site'
import { openPage } from '#tests/support/browser'
import { eventually } from '#tests/support/scratch'

const HANG = "console.log('Hanging'); setInterval(() => {}, 1000)"
const hanging = (build) => build.build_log.includes('Hanging')

test.group('Custom players', (group) => {
  let site
  group.setup(async () => {
    site = await startSite({
      webs: 2,
      workers: 2,
      env: { LIMIT_BUILD_BYTES: String(512 * 2 ** 20) },
    })
    return () => site[Symbol.asyncDispose]()
  })

  function pinned(files) {
    const repository = site.git.repository()
    return { url: repository.url, commit: repository.commit(files) }
  }

  async function leftovers() {
    const { Volumes: volumes } = await site.docker.listVolumes()
    return [...(await site.docker.listContainers({ all: true })), ...(volumes ?? [])]
  }

  test('two studies on two commits each serve their own, and report a session', async (context) => {
    const { assert } = context
    const { url, commit } = site.git.repository()
    const commits = [commit(await playerFiles('one')), commit(await playerFiles('two'))]
    const studies = await Promise.all(commits.map((one) => site.study({ url, commit: one })))
    commit(await playerFiles('three'))
    const builds = await Promise.all(studies.map((study) => study.deploy()))

    for (const [index, label] of ['one', 'two'].entries()) {
      const page = await openPage(context)
      await page.goto(await studies[index].address(index))
      await page.getByText('Saved 2 events').waitFor()
      assert.equal(await page.locator('h1').textContent(), `Hello ${label}`)
      assert.containSubset(await studies[index].call('GET', '/exports/responses.json'), [
        { response: { completed: true }, exp_data: { hello: { player: `Hello ${label}` } } },
      ])
      const { data: log } = await studies[index].call('GET', '/log')
      assert.include(log.at(-1).extra.build_log, `Built ${label}`)
      assert.include(log.at(-1).extra.image_log, 'FROM')
      assert.include(
        log.at(-1).extra.logs,
        `Checking out to ember_build/checkouts/${commits[index]}`
      )
    }

    const made = (path) =>
      site.workers.some(({ data }) => existsSync(join(data, 'ember_build', path)))
    assert.isTrue(
      made(`checkouts/${commits[0]}/build.js`) && made(`deployments/${commits[0]}/dist/index.html`)
    )
    assert.containSubset(
      await site.store.describe(`experiments/${studies[0].id}/${builds[0].revision}/index.html`),
      {
        contentType: 'text/html; charset=utf-8',
        cacheControl: 'no-cache',
      }
    )
    assert.containSubset(await studies[0].fetch('player.js'), {
      headers: {
        'content-type': 'text/javascript; charset=utf-8',
        'cache-control': 'private, max-age=31536000, immutable',
      },
    })
    assert.deepEqual(await leftovers(), [])
  })

  test('an empty or unknown commit pins the head of the default branch, and says so', async ({
    assert,
  }) => {
    const { url, commit, git } = site.git.repository()
    const first = commit({ a: '1' })
    git('tag', '-a', 'v1', '-m', 'First')
    const head = commit({ a: '2' })
    const study = await site.study()
    for (const name of [first, first.slice(0, 8), 'v1'])
      assert.containSubset(await study.pin({ url, commit: name }), {
        player: { url, commit: first },
        notice: null,
      })
    for (const name of ['', 'f'.repeat(40), 'gone', '--help']) {
      const { player, notice, amendment } = await study.pin({ url, commit: name })
      assert.deepEqual([player.commit, amendment.state], [head, 'created'])
      assert.include(notice, name ? `no commit "${name}"` : 'No commit was given')
      assert.include(notice, `default branch (trunk) is pinned: ${head}`)
    }
    commit({ a: '3' })
    assert.containSubset(await study.call('PATCH', '', { purpose: 'New' }), {
      player: { commit: head },
    })
    assert.containSubset(await study.pin({}), { player: { url: null } })
  })

  test('a redirect is followed only to https on an allowed host', async ({ assert }) => {
    const [study, other] = [await site.study(), await newGitServer()]
    const [inside, outside] = [site.git.repository(), other.repository()]
    const commit = inside.commit({ a: '1' })
    outside.commit({ a: '1' })
    const at = (name) => `https://${site.git.host}/${name}`
    site.git.redirects.set('moved', inside.url).set('away', outside.url).set('loop', at('loop'))
    site.git.redirects.set('plain', inside.url.replace('https', 'http'))

    assert.containSubset(await study.pin({ url: at('moved') }), { player: { commit } })
    const causes = {
      away: /redirects to is on 127.*PLAY_GIT_HOSTS/,
      plain: /start with https/,
      loop: /more than 5/,
      none: /no public git repository/,
    }
    for (const [name, cause] of Object.entries(causes))
      await assert.rejects(() => study.pin({ url: at(name) }), cause)

    site.git.redirects.set('moved', outside.url)
    assert.match((await study.build('preview')).exception, causes.away)
    assert.deepEqual(other.requests, [])
  })

  test('a commit is built once, and nothing is uploaded twice', async ({ assert }) => {
    const player = pinned(await playerFiles('shared'))
    const studies = await Promise.all([1, 2, 3].map(() => site.study(player)))
    const builds = await Promise.all(studies.slice(0, 2).map((study) => study.deploy()))
    assert.sameMembers(
      builds.map(({ build_log: log }) => log.includes('Built shared')),
      [true, false]
    )

    const uploads = async () =>
      Promise.all((await site.store.list('blobs/')).map(site.store.describe))
    const before = await uploads()
    assert.containSubset(await studies[2].deploy(), { build_log: '', image_log: '' })
    assert.deepEqual(await uploads(), before)
    for (const study of studies) assert.include((await study.fetch()).text, 'Hello shared')
  })

  for (const manager of ['yarn', 'pnpm']) {
    test(`a ${manager} repository is built, and none of its code runs with a network`, async ({
      assert,
    }) => {
      const { caller, calls, greeting } = await registry()
      const more = "fs.copyFileSync('vendor/greeting/install.js', 'dist/from-bower.js')"
      const study = await site.study(
        pinned({
          ...(await playerFiles(manager, { manager, more })),
          '.pnpmfile.cjs': caller('pnpmfile'),
          '.yarnrc': 'yarn-path "./hook.js"\n',
          '.bowerrc': {
            directory: 'vendor',
            scripts: { preinstall: 'node hook.js', postinstall: 'node hook.js' },
          },
          'bower.json': { name: 'player', dependencies: { greeting: greeting.url } },
        })
      )
      assert.include((await study.deploy()).build_log, `with ${manager}`)
      assert.include((await study.fetch()).text, `Hello ${manager}`)
      assert.propertyVal(await study.fetch('from-bower.js'), 'status', 200)
      assert.deepEqual(calls, [])
    })
  }

  test('the build has no secret, capability or network, and cannot replace the protocol', async ({
    assert,
  }) => {
    const { caller, calls } = await registry()
    const more = `${caller('build')}
fs.writeFileSync('dist/protocol.json', 'replaced')
fs.symlinkSync('index.html', 'dist/same.html')
fs.writeFileSync('dist/seen.json', JSON.stringify({
  env: process.env, uid: process.getuid(), status: fs.readFileSync('/proc/self/status', 'utf8'),
  networks: Object.keys(require('os').networkInterfaces()), mounts: fs.readFileSync('/proc/mounts', 'utf8'),
}))`
    const study = await site.study(pinned(await playerFiles('curious', { more })))
    await study.deploy()
    const { text } = await study.fetch('seen.json')
    const seen = JSON.parse(text)
    for (const name of ['APP_KEY', 'DATABASE_URL', 'REDIS_URL', 'SMTP_URL', 'STORE_URL'])
      assert.notInclude(text, site.env[name])
    assert.notMatch(text, /AWS_|GOOGLE_|docker\.sock/)
    assert.deepEqual([seen.uid, seen.networks, calls], [1000, ['lo'], []])
    assert.match(seen.status, /CapBnd:\s+0+\n[^]*NoNewPrivs:\s+1/)
    assert.match(seen.mounts, /^\S+ \/ \S+ ro,/m)
    assert.include((await study.fetch('protocol.json')).text, 'exp-lookit-text')
    assert.include((await study.fetch('same.html')).text, 'Hello curious')

    // The same script does report when it has a network.
    await new Function(`return ${caller('control')}`)()
    assert.deepEqual(calls.splice(0), ['control'])
  })

  test('a running build shows its log, is limited, and can be cancelled', async ({ assert }) => {
    const study = await site.study(pinned(await playerFiles('slow', { more: HANG })))
    const build = await study.until(await study.start(), hanging)
    assert.equal(build.status, 'running')
    const [container] = await site.docker.listContainers()
    assert.containSubset(await site.docker.getContainer(container.Id).inspect(), {
      HostConfig: { Memory: 512 * 2 ** 20, PidsLimit: 512, NetworkMode: 'none', Binds: null },
    })
    const cancelled = await site.apis[1].must('POST', `builds/${build.id}/cancellation`)
    assert.equal(cancelled.status, 'failed')
    assert.match(cancelled.exception, /^Cancelled by/)
    assert.propertyVal(await study.read(), 'state', 'approved')
    await eventually(async () => !(await leftovers()).length)
  })

  /** Amends a live study to each of the players, and expects it to stay as it was. */
  async function expectFailures(assert, on, cases) {
    await Promise.all(
      cases.map(async ([files, exception, logged]) => {
        const study = await on.study()
        const { revision } = await study.deploy()
        await study.pin(pinned(files))
        await study.approve()
        const build = await study.build()
        assert.match(build.exception, exception)
        assert.containSubset(await study.read(), { state: 'active', live_revision: revision })
        assert.include((await study.fetch()).text, 'id="player"')
        assert.deepEqual(await on.store.list(`experiments/${study.id}/${build.revision}`), [])
        const { extra } = (await study.call('GET', '/log')).data.at(-1)
        assert.deepEqual([extra.status, extra.exception], ['failed', build.exception])
        assert.include(extra.build_log, logged)
      })
    )
    assert.deepEqual(await leftovers(), [])
  }

  const ending = (more) => playerFiles('broken', { more })

  test('a build that fails or runs out of memory leaves the live study, and says why', async ({
    assert,
  }) => {
    const { 'package-lock.json': lock, ...unlocked } = await ending('')
    lock.packages['node_modules/greeting'].resolved =
      `git+https://${site.git.host}/greeting.git#abc`
    await expectFailures(assert, site, [
      [
        await ending("console.error('No such \\0module'); process.exit(3)"),
        /exit code 3/,
        'No such module',
      ],
      [
        await ending('for (const all = []; ; ) all.push(Buffer.alloc(2 ** 24, 1))'),
        /out of memory.*512 MB \(LIMIT_BUILD_BYTES\)/,
        'Built',
      ],
      [await ending("fs.rmSync('dist', { recursive: true })"), /left no dist\/index.html/, 'Built'],
      [
        await ending("fs.symlinkSync('../package.json', 'dist/out')"),
        /link dist\/out leads out of dist/,
        'Built',
      ],
      [unlocked, /Downloading the dependencies failed/, 'no lockfile'],
      [
        { ...unlocked, 'package-lock.json': lock },
        /Downloading the dependencies failed/,
        'takes a package from git',
      ],
    ])
  })

  test('a build that hangs is stopped at the limit, and leaves the live study', async ({
    assert,
  }) => {
    await using strict = await startSite({ env: { LIMIT_BUILD_SECONDS: '20' } })
    await expectFailures(assert, strict, [
      [await ending(HANG), /20 \(LIMIT_BUILD_SECONDS\)/, 'Hanging'],
    ])
  })

  test('with two web processes and two workers, a killed worker costs only a retry', async ({
    assert,
  }) => {
    const more = "console.log('Hanging'); setTimeout(() => console.log('Woke'), 8000)"
    const player = pinned(await playerFiles('survivor', { more }))
    const study = await site.study(player, 'Survivor')
    const started = await study.until(await study.start(), hanging)
    const builder = site.workers.find(({ data }) =>
      existsSync(join(data, 'ember_build/checkouts', player.commit))
    )
    await builder.stop('SIGKILL')

    const build = await study.until(started)
    assert.equal(build.status, 'succeeded')
    assert.include(build.log, 'Starting again')
    for (const web of [0, 1]) assert.include((await study.fetch('', web)).text, 'Hello survivor')
    const { data: log } = await study.call('GET', '/log')
    assert.lengthOf(
      log.filter(({ action }) => action === 'deploy'),
      1
    )
    await site.idle()
    assert.lengthOf(site.smtp.matching(/Subject: The deploy of "Survivor" succeeded/), 1)
    assert.deepEqual(await leftovers(), [])
  })
})

test.group('The bundled player in Docker', () => {
  test('a setting builds it from source, and it runs', async (context) => {
    await using site = await startSite({ env: { PLAY_BUILD_IN_DOCKER: 'true' } })
    const study = await site.study()
    context.assert.include((await study.deploy()).build_log, 'Running npm run build')
    const page = await openPage(context)
    await page.goto(await study.address())
    await page.getByText('Hello').waitFor()
  })
})
