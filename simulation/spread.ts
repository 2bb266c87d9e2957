export interface Bar {
  label: string
  count: number
}

/** How some values are spread: by value where they are few, and else in bins. */
export interface Spread {
  title: string
  count: number
  bars: Bar[]
  numbers?: { mean: number; sd: number; median: number; low: number; high: number }
}

const MOST_BARS = 12
const BINS = 8

/** Collects the values of one answer or one condition. */
export class Values {
  #counts = new Map<unknown, number>()

  /** `times` is 0 for a value that has to be listed even if nobody has it. */
  add(value: unknown, times = 1): void {
    const key =
      typeof value === 'number'
        ? value
        : value === null || value === ''
          ? '(none)'
          : String(value).slice(0, 80)
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + times)
  }

  spread(title: string, most = MOST_BARS): Spread {
    const entries = [...this.#counts]
    const count = entries.reduce((sum, [, times]) => sum + times, 0)
    const numbers = entries
      .flatMap(([value, times]) =>
        typeof value === 'number' ? Array.from({ length: times }, () => value) : []
      )
      .sort((a, b) => a - b)
    const binned = entries.length > most && numbers.length > 0
    const listed = entries
      .filter(([value]) => !binned || typeof value !== 'number')
      .map(([value, times]) => ({ label: String(value), count: times }))
    const top = new Set(listed.toSorted((a, b) => b.count - a.count).slice(0, most))
    const others = listed.filter((bar) => !top.has(bar)).reduce((sum, bar) => sum + bar.count, 0)
    const byLabel = (a: Bar, b: Bar): number =>
      Number(a.label) - Number(b.label) || a.label.localeCompare(b.label, 'en', { numeric: true })
    const bars = [
      ...(binned ? binsOf(numbers) : []),
      ...[...top].sort(byLabel),
      ...(others ? [{ label: '(others)', count: others }] : []),
    ]
    return { title, count, bars, numbers: numbers.length ? summaryOf(numbers) : undefined }
  }
}

function summaryOf(sorted: number[]): Spread['numbers'] {
  const mean = sorted.reduce((sum, value) => sum + value, 0) / sorted.length
  const squares = sorted.reduce((sum, value) => sum + (value - mean) ** 2, 0)
  const quantile = (share: number): number => {
    const at = share * (sorted.length - 1)
    return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)])
  }
  return {
    mean,
    sd: Math.sqrt(squares / Math.max(sorted.length - 1, 1)),
    median: quantile(0.5),
    low: quantile(0.1),
    high: quantile(0.9),
  }
}

/** Bins of a round width. Each holds its lower end, and the last its upper end too. */
function binsOf(sorted: number[]): Bar[] {
  const rough = (sorted.at(-1)! - sorted[0]) / BINS || 1
  const power = 10 ** Math.floor(Math.log10(rough))
  const width = [1, 2, 5, 10].map((factor) => factor * power).find((one) => one >= rough) ?? rough
  const binOf = (value: number): number => Math.floor(value / width + 1e-9)
  const edge = (bin: number): number => Number((bin * width).toPrecision(12))
  const first = binOf(sorted[0])
  const last = Math.max(Math.ceil(sorted.at(-1)! / width - 1e-9) - 1, first)
  const bars = Array.from({ length: last - first + 1 }, (_, index) => ({
    label: `${edge(first + index)} to ${edge(first + index + 1)}`,
    count: 0,
  }))
  for (const value of sorted) bars[Math.min(binOf(value), last) - first].count++
  return bars
}
