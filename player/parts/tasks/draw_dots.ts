import type { DotField } from '#protocol/dot_field'
import type { DotSettings } from '#protocol/frames/tasks/dots'

/** Draws around the context's origin. Without `withDots`, only the border and the cross. */
export function drawField(
  context: CanvasRenderingContext2D,
  field: DotField,
  trial: DotSettings,
  withDots: boolean
): void {
  const { halfWidth, halfHeight } = field
  const outline = (margin: number): Path2D => {
    const [path, x, y] = [new Path2D(), halfWidth + margin, halfHeight + margin]
    if (field.round) path.ellipse(0, 0, x, y, 0, 0, 2 * Math.PI)
    else path.rect(-x, -y, 2 * x, 2 * y)
    return path
  }
  if (withDots) {
    context.save()
    context.clip(outline(0))
    drawDots(context, field, trial)
    context.restore()
  }
  if (trial.showBorder) {
    Object.assign(context, { strokeStyle: trial.borderColor, lineWidth: trial.borderWidth })
    context.stroke(outline(trial.borderWidth / 2))
  }
  if (trial.showFixation) {
    const { fixationWidth: width, fixationHeight: height, fixationThickness: thickness } = trial
    context.fillStyle = trial.fixationColor
    context.fillRect(-width, -thickness / 2, 2 * width, thickness)
    context.fillRect(-thickness / 2, -height, thickness, 2 * height)
  }
}

function drawDots(context: CanvasRenderingContext2D, field: DotField, trial: DotSettings): void {
  const { dotColor, coherentDotColor = dotColor, dotCharacter } = trial
  const radius = Math.max(trial.dotRadius, 0)
  if (dotCharacter)
    Object.assign(context, {
      font: `${2.5 * radius}px sans-serif`,
      textAlign: 'center',
      textBaseline: 'middle',
    })
  for (const { x, y, role } of field.dots) {
    context.fillStyle = role === 'signal' ? coherentDotColor : dotColor
    if (dotCharacter) context.fillText(dotCharacter, x, y)
    else {
      context.beginPath()
      context.arc(x, y, radius, 0, 2 * Math.PI)
      context.fill()
    }
  }
}
