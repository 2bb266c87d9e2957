import type { Device } from '#protocol/frames/tasks/set_up'

/** In this order: each names those after it in its user agent too. */
const BROWSERS = {
  Edge: /Edg\w*\/([\d.]+)/,
  Opera: /OPR\/([\d.]+)/,
  Samsung: /SamsungBrowser\/([\d.]+)/,
  Firefox: /(?:Firefox|FxiOS)\/([\d.]+)/,
  Chrome: /(?:Chrome|CriOS)\/([\d.]+)/,
  Safari: /Version\/([\d.]+).*Safari/,
}
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad|iPod/,
  Windows: /Windows/,
  ChromeOS: /CrOS/,
  macOS: /Mac OS X/,
  Linux: /Linux/,
}

export async function describeDevice(): Promise<Device> {
  const { userAgent, maxTouchPoints, mediaDevices } = navigator
  const find = (known: Record<string, RegExp>): [string, RegExp?] =>
    Object.entries(known).find(([, pattern]) => pattern.test(userAgent)) ?? ['Unknown']
  const [browser, version] = find(BROWSERS)
  // An iPad calls itself a Mac.
  const operatingSystem =
    find(SYSTEMS)[0] === 'macOS' && maxTouchPoints > 1 ? 'iOS' : find(SYSTEMS)[0]
  const inputs = ((await mediaDevices?.enumerateDevices().catch(() => [])) ?? []).map(
    ({ kind }) => kind
  )
  return {
    ...{
      windowWidth: innerWidth,
      windowHeight: innerHeight,
      screenWidth: screen.width,
      screenHeight: screen.height,
    },
    ...{ browser, browserVersion: version?.exec(userAgent)?.[1] ?? '', operatingSystem },
    isMobile: /^(Android|iOS)$/.test(operatingSystem) || /Mobi/.test(userAgent),
    hasWebAudio: 'AudioContext' in window,
    hasFullscreen: Boolean(document.fullscreenEnabled),
    hasWebcam: inputs.includes('videoinput'),
    hasMicrophone: inputs.includes('audioinput'),
  }
}
