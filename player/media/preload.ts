/** Holding the elements keeps the decoded pictures at hand. */
let held: HTMLImageElement[] = []

/** Resolves once every image has loaded or failed, with the addresses of those that failed. */
export async function preloadImages(addresses: string[]): Promise<string[]> {
  held = addresses.map((src) => Object.assign(new Image(), { src }))
  const outcomes = await Promise.allSettled(held.map((image) => image.decode()))
  return addresses.filter((_, index) => outcomes[index].status === 'rejected')
}
