import { useEffect, useState } from 'preact/hooks'

const HEARD = 0.1

/** How loud a stream is now, and whether it has ever been loud enough. */
export function useLevel(stream: MediaStream | null): { level: number; heard: boolean } {
  const [state, setState] = useState({ level: 0, heard: false })
  useEffect(() => {
    if (!stream) return undefined
    const audio = new AudioContext()
    const analyser = new AnalyserNode(audio, { fftSize: 8192 })
    audio.createMediaStreamSource(stream).connect(analyser)
    const samples = new Float32Array(analyser.fftSize)
    const timer = setInterval(() => {
      if (audio.state === 'suspended') void audio.resume()
      analyser.getFloatTimeDomainData(samples)
      const level = samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0)
      setState(({ heard }) => ({ level, heard: heard || level > HEARD }))
    }, 100)
    return () => {
      clearInterval(timer)
      void audio.close()
    }
  }, [stream])
  return state
}
