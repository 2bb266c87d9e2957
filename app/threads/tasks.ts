// What runs on worker threads. Nothing here may import the application's settings or models.
export { tryOut } from '#app/checks/try_out'
export { planScene } from '#app/dry_runs/plan'
export { compare } from '#app/review/compare'
export { inspect } from '#app/study_files/inspect'

export async function remux(job: import('#app/sessions/remux').Remux): Promise<number | null> {
  const { remux: run } = await import('#app/sessions/remux')
  return run(job)
}
