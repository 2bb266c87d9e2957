import {
  EncodedAudioPacketSource,
  type EncodedPacket,
  EncodedPacketSink,
  EncodedVideoPacketSource,
  FilePathSource,
  FilePathTarget,
  Input,
  type InputTrack,
  MP4,
  MATROSKA,
  Mp4OutputFormat,
  Output,
  WEBM,
  WebMOutputFormat,
} from 'mediabunny'

export interface Remux {
  from: string
  to: string
  mp4: boolean
}

interface Lane {
  packets: AsyncGenerator<EncodedPacket>
  head?: EncodedPacket
  add(packet: EncodedPacket): Promise<void>
}

/** Copies a recording's packets, unchanged, into a file with a length and an index. Null if it is not readable media. */
export async function remux({ from, to, mp4 }: Remux): Promise<number | null> {
  using input = new Input({ source: new FilePathSource(from), formats: [WEBM, MATROSKA, MP4] })
  const format = mp4 ? new Mp4OutputFormat({ fastStart: false }) : new WebMOutputFormat()
  const output = new Output({ format, target: new FilePathTarget(to) })
  try {
    const lanes: Lane[] = []
    for (const track of await input.getTracks()) lanes.push(await laneOf(track, output))
    await output.start()

    let copied = 0
    for (const lane of lanes) lane.head = (await lane.packets.next()).value
    for (let open; (open = lanes.filter(({ head }) => head)).length; copied++) {
      const lane = open.reduce((first, other) =>
        other.head!.timestamp < first.head!.timestamp ? other : first
      )
      await lane.add(lane.head!)
      lane.head = (await lane.packets.next()).value
    }
    await output.finalize()
    return copied || null
  } catch (error) {
    await output.cancel().catch(() => {})
    // A full disk says nothing about the recording, and must not be remembered as its fault.
    if ((error as NodeJS.ErrnoException).syscall) throw error
    return null
  }
}

async function laneOf(track: InputTrack, output: Output): Promise<Lane> {
  const packets = new EncodedPacketSink(track).packets()
  if (track.isVideoTrack()) {
    const source = new EncodedVideoPacketSource(track.codec!)
    const decoderConfig = (await track.getDecoderConfig())!
    output.addVideoTrack(source, { rotation: track.rotation })
    return { packets, add: (packet) => source.add(packet, { decoderConfig }) }
  }
  if (!track.isAudioTrack()) throw new Error('The track is neither picture nor sound')
  const source = new EncodedAudioPacketSource(track.codec!)
  const decoderConfig = (await track.getDecoderConfig())!
  output.addAudioTrack(source)
  return { packets, add: (packet) => source.add(packet, { decoderConfig }) }
}
