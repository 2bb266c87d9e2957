import { PDFDocument, StandardFonts } from 'pdf-lib'
import { type ConsentForm, withoutTags } from '#protocol/frames/consent_form'
import { t } from '#protocol/language'

const [WIDTH, HEIGHT, MARGIN, SIZE, LEADING] = [595, 842, 56, 11, 16]
const LINES_ON_A_PAGE = Math.floor((HEIGHT - 2 * MARGIN) / LEADING)
const SHARPNESS = 2.5

interface Line {
  text: string
  bold: boolean
}

export async function downloadForm(
  title: string,
  form: ConsentForm,
  fileName: string
): Promise<void> {
  const pdf = await PDFDocument.create()
  pdf.setTitle(title)
  const fonts = [
    await pdf.embedFont(StandardFonts.Helvetica),
    await pdf.embedFont(StandardFonts.HelveticaBold),
  ]
  const canvas = Object.assign(document.createElement('canvas'), {
    width: WIDTH * SHARPNESS,
    height: HEIGHT * SHARPNESS,
  })
  const pen = canvas.getContext('2d')!
  pen.scale(SHARPNESS, SHARPNESS)
  const penFor = (bold: boolean): CanvasRenderingContext2D =>
    Object.assign(pen, { font: `${bold ? 'bold' : ''} ${SIZE}px sans-serif` })

  const paragraphs = paragraphsOf(title, form)
  // A PDF's own fonts have only western letters. Other scripts are drawn by the browser, as pictures.
  const known = new Set(fonts[0].getCharacterSet())
  const asText = paragraphs.every(({ text }) =>
    [...text].every((letter) => known.has(letter.codePointAt(0)!))
  )
  const widthOf = ({ text, bold }: Line): number =>
    asText
      ? fonts[Number(bold)].widthOfTextAtSize(text, SIZE)
      : penFor(bold).measureText(text).width
  const lines = paragraphs.flatMap((paragraph) => wrap(paragraph, widthOf))

  while (lines.length) {
    const page = pdf.addPage([WIDTH, HEIGHT])
    pen.clearRect(0, 0, WIDTH, HEIGHT)
    lines.splice(0, LINES_ON_A_PAGE).forEach(({ text, bold }, index) => {
      const down = MARGIN + SIZE + index * LEADING
      if (asText)
        page.drawText(text, { x: MARGIN, y: HEIGHT - down, size: SIZE, font: fonts[Number(bold)] })
      else penFor(bold).fillText(text, MARGIN, down)
    })
    if (!asText)
      page.drawImage(await pdf.embedPng(canvas.toDataURL()), { width: WIDTH, height: HEIGHT })
  }

  const file = new Blob([(await pdf.save()) as BlobPart], { type: 'application/pdf' })
  Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(file),
    download: fileName,
  }).click()
}

function paragraphsOf(title: string, { sections, statement }: ConsentForm): Line[] {
  const plain = (html: string): string =>
    new DOMParser().parseFromString(withoutTags(html).replaceAll('<', '&lt;'), 'text/html').body
      .textContent
  const parts = [
    {
      title,
      text: new Date().toLocaleDateString(document.documentElement.lang, { dateStyle: 'long' }),
    },
    ...sections,
    { title: t('Statement'), text: statement },
  ]
  return parts.flatMap((part) => [
    ...(part.title ? [{ text: part.title.replace(/\s+/g, ' '), bold: true }] : []),
    ...`${plain(part.text)}\n`
      .split('\n')
      .map((text) => ({ text: text.replace(/\s+/g, ' ').trim(), bold: false })),
  ])
}

function wrap({ text, bold }: Line, widthOf: (line: Line) => number): Line[] {
  const fits = (candidate: string): boolean =>
    widthOf({ text: candidate, bold }) <= WIDTH - 2 * MARGIN
  // A word that is wider than the page, as a Japanese sentence is, breaks between any two letters.
  const pieces = text.split(/(?<= )/).flatMap((word) => (fits(word) ? [word] : [...word]))
  const lines = ['']
  for (const piece of pieces) {
    if (fits(lines.at(-1) + piece.trimEnd())) lines[lines.length - 1] += piece
    else lines.push(piece)
  }
  return lines.map((line) => ({ text: line, bold }))
}
