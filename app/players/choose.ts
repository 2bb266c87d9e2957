import { invalid } from '#app/exceptions/refusal'
import { bundledPlayer } from '#app/players/bundled'
import { findCommit } from '#app/players/git'
import { allowedUrl, withoutTail } from '#app/players/repository'
import { updateStudy } from '#app/studies/save'
import type Study from '#models/study'
import type User from '#models/user'

export interface PlayerChoice {
  url?: string | null
  commit?: string | null
  base_revision?: string
}

/** Pins a player in a new revision. The notice says so if the commit is not the one that was asked for. */
export async function choosePlayer(
  current: Study,
  choice: PlayerChoice,
  actor: User
): Promise<{ study: Study; notice: string | null }> {
  const input = { fields: { base_revision: choice.base_revision } }
  const wanted = choice.commit ?? ''
  if (!choice.url) {
    if (wanted) throw invalid('A commit needs the address of its repository.', 'url')
    return { study: await updateStudy(current, input, actor, await bundledPlayer()), notice: null }
  }

  const url = withoutTail(allowedUrl(choice.url))
  const { commit, defaultBranch } = await findCommit(url, wanted)
  const cause = wanted ? `The repository has no commit "${wanted}"` : 'No commit was given'
  return {
    study: await updateStudy(current, input, actor, { url, commit }),
    notice: defaultBranch
      ? `${cause}, so the head of the default branch (${defaultBranch}) is pinned: ${commit}.`
      : null,
  }
}
