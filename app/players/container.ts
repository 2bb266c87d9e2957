import { randomUUID } from 'node:crypto'
import { PassThrough, type Readable, addAbortSignal } from 'node:stream'
import { finished } from 'node:stream/promises'
import type Docker from 'dockerode'
import { LABELS, SITE } from '#app/players/docker'
import { describeLimit } from '#protocol/limits'
import { services } from '#start/services'
import { settings } from '#start/settings'

/** The user that `ember_build/Dockerfile` gives `/work` to. */
export const BUILDER = { uid: 1000, gid: 1000 }

/** A container ends itself this long after the limit, in case its worker has died. */
const GRACE_SECONDS = 10
const KILLED = 137

/**
 * The volume that one build's two containers share. Files go in and out through Docker's API, so that
 * no folder of the server is ever mounted, and the engine may be on another machine.
 */
export class Workspace {
  private constructor(
    private docker: Docker,
    private image: string,
    private name: string,
    private labels: Record<string, string>
  ) {}

  static async create(docker: Docker, image: string, commit: string): Promise<Workspace> {
    const name = `studyhall-${commit.slice(0, 7)}-${randomUUID().slice(0, 8)}`
    const labels = { [LABELS.site]: SITE, [LABELS.commit]: commit }
    await docker.createVolume({ Name: name, Labels: labels })
    return new Workspace(docker, image, name, labels)
  }

  /** Only `download` has a network, and it runs none of the repository's code. */
  container(step: 'download' | 'build'): Promise<Docker.Container> {
    const { buildBytes, buildProcesses, buildSeconds, studyBytes } = settings.limits
    const { downloadNetwork, npmRegistry } = services.docker
    const online = step === 'download'
    return this.docker.createContainer({
      name: `${this.name}-${step}`,
      Image: this.image,
      Labels: this.labels,
      User: `${BUILDER.uid}:${BUILDER.gid}`,
      Entrypoint: ['timeout', '--signal=KILL', String(buildSeconds + GRACE_SECONDS)],
      Cmd: ['bash', '/build.sh', step],
      Env: online && npmRegistry ? [`NPM_REGISTRY=${npmRegistry.href}`] : [],
      HostConfig: {
        NetworkMode: online ? downloadNetwork : 'none',
        Mounts: [{ Type: 'volume', Source: this.name, Target: '/work' }],
        Tmpfs: { '/tmp': 'rw,exec,nosuid,nodev' },
        ReadonlyRootfs: true,
        CapDrop: ['ALL'],
        SecurityOpt: ['no-new-privileges'],
        Memory: buildBytes,
        MemorySwap: buildBytes,
        PidsLimit: buildProcesses,
        // Participants' requests come first where the engine shares the portal's machine.
        CpuShares: 512,
        Ulimits: [{ Name: 'fsize', Soft: studyBytes, Hard: studyBytes }],
        LogConfig: { Type: 'none', Config: {} },
      },
    })
  }

  /** Runs a container to its end, and fails with the cause unless that is a success. */
  async run(
    container: Docker.Container,
    what: string,
    print: (text: string) => void,
    signal: AbortSignal
  ): Promise<void> {
    const attached = await container.attach({ stream: true, stdout: true, stderr: true })
    const output = addAbortSignal(signal, attached as unknown as Readable)
    const text = new PassThrough({ encoding: 'utf8' }).on('data', print)
    this.docker.modem.demuxStream(output, text, text)
    await Promise.all([finished(output, { writable: false }), container.start()])
    await container.wait({ abortSignal: signal })

    const { State: state } = await container.inspect()
    if (state.ExitCode === 0) return
    const memory = `The limit is ${describeLimit(settings.limits, 'buildBytes')}.`
    if (state.OOMKilled) throw new Error(`${what} ran out of memory. ${memory}`)
    if (state.ExitCode === KILLED)
      throw new Error(`${what} was killed, most likely as it ran out of memory. ${memory}`)
    throw new Error(`${what} failed with exit code ${state.ExitCode}. The build log says why.`)
  }
}
