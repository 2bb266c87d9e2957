const KERNEL_POINTS = 501
const WIDTHS_TRIED = 60

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0)
}

export function mean(values: number[]): number {
  return sum(values) / values.length
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

const bell = (distance: number, width: number): number =>
  Math.exp(-((distance / width) ** 2) / 2) / (width * Math.sqrt(2 * Math.PI))

/** Where a Gaussian kernel density first reaches its peak. Without a width, cross-validation picks one. */
export function kernelMode(values: number[], width?: number): number {
  const low = Math.min(...values)
  const step = (Math.max(...values) - low) / (KERNEL_POINTS - 1)
  if (!step) return low
  const used = width ?? crossValidatedWidth(values, step)
  const heights = Array.from({ length: KERNEL_POINTS }, (_, point) =>
    sum(values.map((value) => bell(low + point * step - value, used)))
  )
  return low + step * heights.indexOf(Math.max(...heights))
}

/** Least squares, over widths from one step of the grid to twice its length. */
function crossValidatedWidth(values: number[], step: number): number {
  const { length } = values
  const gaps = values.flatMap((one, index) => values.slice(0, index).map((other) => one - other))
  const pairs = (width: number): number => 2 * sum(gaps.map((gap) => bell(gap, width)))
  const risk = (width: number): number =>
    (length * bell(0, width * Math.SQRT2) + pairs(width * Math.SQRT2)) / length ** 2 -
    (2 * pairs(width)) / (length * (length - 1))
  const widths = Array.from(
    { length: WIDTHS_TRIED + 1 },
    (_, index) => step * (2 * KERNEL_POINTS) ** (index / WIDTHS_TRIED)
  )
  const risks = widths.map(risk)
  return widths[risks.indexOf(Math.min(...risks))]
}

/** NaN where either list is constant. */
export function pearson(xs: number[], ys: number[]): number {
  const [dx, dy] = [xs, ys].map((values) => {
    const centre = values.every((value) => value === values[0]) ? values[0] : mean(values)
    return values.map((value) => value - centre)
  })
  const dot = (a: number[], b: number[]): number => sum(a.map((value, index) => value * b[index]))
  return dot(dx, dy) / Math.sqrt(dot(dx, dx) * dot(dy, dy))
}

/** Ties share the mean of their ranks. */
export function spearman(xs: number[], ys: number[]): number {
  const ranks = (values: number[]): number[] => {
    const sorted = values.toSorted((a, b) => a - b)
    return values.map((value) => (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2)
  }
  return pearson(ranks(xs), ranks(ys))
}
