import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const scratch = mkdtempSync(join(tmpdir(), 'studyhall-test-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))

// The tests must never reach a site, engine or cloud account that the shell's settings name.
const SETTINGS =
  /^(APP_|PLAY_|DATABASE_|REDIS_|SMTP_|STORE_|DOCKER_|LIMIT_|LOW_RISK_|TRUST_PROXY|ALLOW_|REQUIRE_|NODE_ENV|AWS_|GOOGLE_|STORAGE_EMULATOR)/
for (const name of Object.keys(process.env)) if (SETTINGS.test(name)) delete process.env[name]
Object.assign(process.env, {
  TEST_SCRATCH: scratch,
  DATA_DIR: join(scratch, 'data'),
  LOOKIT_VIDEO_SECRET: 'a secret for tests',
  CHECK_OUTSIDE_STIMULI: 'false',
  TIME_ZONE: 'America/Los_Angeles',
  DOCKER_HOST: `unix://${scratch}/no-engine.sock`,
  METADATA_SERVER_DETECTION: 'none',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: join(scratch, 'no-aws-config'),
  AWS_SHARED_CREDENTIALS_FILE: join(scratch, 'no-aws-credentials'),
})
