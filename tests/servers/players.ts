import { registry } from '#tests/servers/registry'

const LOCKFILES = {
  npm: ({ integrity }) => ({
    'package-lock.json': {
      lockfileVersion: 3,
      packages: {
        '': { dependencies: { greeting: '1.0.0' } },
        'node_modules/greeting': { version: '1.0.0', integrity, hasInstallScript: true },
      },
    },
  }),
  yarn: ({ integrity, url }) => ({
    'yarn.lock': `# yarn lockfile v1\n\ngreeting@1.0.0:\n  version "1.0.0"\n  resolved "${url}"\n  integrity ${integrity}\n`,
  }),
  pnpm: ({ integrity }) => ({
    'pnpm-lock.yaml': `lockfileVersion: '9.0'
settings: { autoInstallPeers: true, excludeLinksFromLockfile: false }
importers: { .: { dependencies: { greeting: { specifier: 1.0.0, version: 1.0.0 } } } }
packages: { greeting@1.0.0: { resolution: { integrity: '${integrity}' } } }
snapshots: { greeting@1.0.0: {} }
`,
  }),
}

/** The least that meets the contract in docs/custom_players.md. */
const PLAYER = `
const send = async (path, body, token) => {
  const headers = token ? { authorization: 'Bearer ' + token } : {}
  return (await fetch('/play/v1/' + path, { method: 'POST', headers, body: JSON.stringify(body) })).json()
}
const ticket = new URLSearchParams(location.hash.slice(1)).get('ticket')
const { id, token } = await send('sessions', ticket ? { ticket } : { study: location.pathname.split('/')[2] })
const { sequence } = await (await fetch('protocol.json')).json()
const data = { player: document.querySelector('h1').textContent }
const events = [{ seq: 1, type: 'frame', frame: sequence[0], data }, { seq: 2, type: 'complete' }]
const { acknowledged } = await send('sessions/' + id + '/events', { events }, token)
document.querySelector('p').textContent = 'Saved ' + acknowledged + ' events'
`

/** A repository's files. Its page greets with `label`, and `more` is the end of its build script. */
export async function playerFiles(label, { manager = 'npm', more = '' } = {}) {
  const { greeting, caller } = await registry()
  return {
    ...LOCKFILES[manager](greeting),
    'package.json': {
      name: 'player',
      version: '1.0.0',
      dependencies: { greeting: '1.0.0' },
      scripts: { preinstall: 'node hook.js', prepare: 'node hook.js', build: 'node build.js' },
      pnpm: { onlyBuiltDependencies: ['greeting'] },
    },
    'hook.js': caller(`${manager}-hook`),
    'player.js': PLAYER,
    'build.js': `const fs = require('fs')
fs.mkdirSync('dist')
fs.copyFileSync('player.js', 'dist/player.js')
fs.writeFileSync('dist/index.html', '<!doctype html><h1>' + require('greeting') + ' ${label}</h1><p></p><script type="module" src="player.js"></script>')
console.log('Built ${label}')
${more}`,
  }
}
