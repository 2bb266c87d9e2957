const MB = 1024 * 1024

export const DEFAULT_LIMITS = {
  protocolBytes: 5 * MB,
  protocolDepth: 64,
  resolvedFrames: 10_000,
  resolvedValues: 2_000_000,
  studyBytes: 2048 * MB,
  studyFiles: 20_000,
  scriptMs: 1000,
  scriptBytes: 64 * MB,
  eventBytes: MB,
  requestBytes: 20 * MB,
  sessionEvents: 100_000,
  recordingSeconds: 7200,
  recordingBytes: 8192 * MB,
  sessionsPerMinute: 1000,
  buildSeconds: 1200,
  buildBytes: 4096 * MB,
  buildProcesses: 512,
}

export type Limits = typeof DEFAULT_LIMITS

/** `protocolBytes` is set by `LIMIT_PROTOCOL_BYTES`. */
export function limitSetting(limit: keyof Limits): string {
  return `LIMIT_${limit.replace(/[A-Z]/g, '_$&').toUpperCase()}`
}

export function limitsFrom(settings: Record<string, string | undefined>): Limits {
  const limits = { ...DEFAULT_LIMITS }
  for (const limit of Object.keys(limits) as (keyof Limits)[]) {
    const value = settings[limitSetting(limit)]
    if (!value) continue
    if (!/^[1-9]\d*$/.test(value)) {
      throw new Error(`${limitSetting(limit)} must be a whole number above 0, not "${value}"`)
    }
    limits[limit] = Number(value)
  }
  return limits
}

/** The words that name a limit in a message, such as "5 MB (LIMIT_PROTOCOL_BYTES)". */
export function describeLimit(limits: Limits, limit: keyof Limits): string {
  const value = limits[limit]
  const bytes = value % MB === 0 ? `${value / MB} MB` : `${value} bytes`
  const amount = limit.endsWith('Bytes') ? bytes : value.toLocaleString('en-US')
  return `${amount} (${limitSetting(limit)})`
}
