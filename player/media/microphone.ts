import { useLayoutEffect, useState } from 'preact/hooks'
import { t } from '#protocol/language'
import { chosen, remember } from './camera.js'

export interface Microphone {
  stream?: MediaStream
  /** Why there is no stream, for the participant. */
  trouble?: string
  /** Opens it again, with another device if one is named. */
  open(device?: string): void
}

/** Holds the chosen microphone while the component is drawn. */
export function useMicrophone(): Microphone {
  const [state, setState] = useState<Omit<Microphone, 'open'>>({})
  const [turn, setTurn] = useState(0)
  useLayoutEffect(() => {
    const fail = (): void =>
      setState({
        trouble: t(
          'The microphone cannot be used. Check that it is connected and that the browser allows it, then try again.'
        ),
      })
    const ask = async (deviceId?: ConstrainDOMString): Promise<MediaStream> =>
      navigator.mediaDevices.getUserMedia({ audio: { deviceId } })
    const { audio } = chosen()
    // A device that was chosen earlier may have been unplugged.
    const opening = audio ? ask({ exact: audio }).catch(() => ask()) : ask()
    opening.then((stream) => {
      stream.getAudioTracks()[0].onended = fail
      setState({ stream })
    }, fail)
    return () =>
      void opening.then(
        (stream) => stream.getTracks().forEach((track) => track.stop()),
        () => {}
      )
  }, [turn])
  return {
    ...state,
    open(audio) {
      if (audio) remember({ ...chosen(), audio })
      setTurn(turn + 1)
    },
  }
}
