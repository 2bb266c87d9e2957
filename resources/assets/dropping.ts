/** Files and whole folders that are dropped on the form are uploaded at once. */
export function takeDrops(form: HTMLFormElement): void {
  const [files, paths] = ['files', 'paths'].map(
    (name) => form.elements.namedItem(name) as HTMLInputElement
  )
  files.addEventListener('change', () => (paths.value = ''))
  form.addEventListener('dragover', (event) => {
    event.preventDefault()
    form.classList.add('over')
  })
  form.addEventListener('dragleave', () => form.classList.remove('over'))
  form.addEventListener('drop', async (event) => {
    event.preventDefault()
    form.classList.remove('over')
    const items = [...event.dataTransfer!.items].filter(({ kind }) => kind === 'file')
    const found = (await Promise.all(items.map(filesOf))).flat()
    if (!found.length) return
    const chosen = new DataTransfer()
    for (const [, file] of found) chosen.items.add(file)
    files.files = chosen.files
    paths.value = found.map(([path]) => path).join('\n')
    form.requestSubmit(form.querySelector('button'))
  })
}

type Found = [path: string, file: File]

async function filesOf(item: DataTransferItem): Promise<Found[]> {
  const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()!]
  return entry ? filesIn(entry) : [[file.name, file]]
}

async function filesIn(entry: FileSystemEntry): Promise<Found[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject)
    )
    // The assets folder itself may be what is dropped.
    return [[entry.fullPath.replace(/^\/(assets\/)?/i, ''), file]]
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader()
  const found: Found[] = []
  for (;;) {
    // A folder is read a hundred entries at a time.
    const some = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject)
    )
    if (!some.length) return found
    for (const inner of some) found.push(...(await filesIn(inner)))
  }
}
