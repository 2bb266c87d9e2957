import { randomUUID } from 'node:crypto'
import db from '@adonisjs/lucid/services/db'
import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { queueChecks } from '#app/checks/job'
import { watchLimit } from '#app/eligibility/limit'
import { checkRelatedStudies } from '#app/eligibility/related_studies'
import { Refusal, conflict, invalid } from '#app/exceptions/refusal'
import { revokeStudyRole } from '#app/permissions/team'
import { bundledPlayer } from '#app/players/bundled'
import type { PlayerPin } from '#app/players/pin'
import { byId } from '#app/site/lists'
import { type Draft, type StudyInput, filesAfter, prepareDraft } from '#app/studies/draft'
import { exampleFolder } from '#app/studies/examples'
import { type RevisionContent, canonical, changesBetween, revisionOf } from '#app/studies/revisions'
import { STARTER_PROTOCOL } from '#app/studies/starter'
import { amendmentAfterEdit, isInReview } from '#app/workflow/transition'
import { approveLowRisk, isLowRisk } from '#app/workflow/without_review'
import Lab from '#models/lab'
import LabGrant from '#models/lab_grant'
import type Revision from '#models/revision'
import Study from '#models/study'
import StudyGrant from '#models/study_grant'
import StudyLog from '#models/study_log'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'
import { DEFAULT_DETAILS, type Details, UNREVIEWED_FIELDS, changeDetails } from '#protocol/details'
import type { JsonObject } from '#protocol/json'

const HASH_DIGITS = 6

/** `fields.example` names an example to start from, where nothing is uploaded or pasted. */
export async function createStudy(input: StudyInput, actor: User): Promise<Study> {
  const lab = await labToCreateIn(input.fields.lab, actor)
  const { example, protocol } = input.fields
  const fromExample = Boolean(example) && !input.upload && protocol === undefined
  const draft = await prepareDraft({
    ...input,
    ...(fromExample && { upload: await exampleUpload(example) }),
    fields: { protocol: STARTER_PROTOCOL, ...input.fields },
  })
  const details = applyDetails(DEFAULT_DETAILS, draft)
  await checkRelatedStudies(DEFAULT_DETAILS, details, actor)
  const player = await bundledPlayer()
  return insert({ details, lab, files: draft.files, image: draft.image ?? null, player }, actor, {})
}

async function exampleUpload(example: unknown): Promise<StudyInput['upload']> {
  const path = await exampleFolder(example).catch((error: Error) => {
    throw invalid(error.message, 'example')
  })
  return { path, name: String(example) }
}

/** A clone is a new draft, with its own hashed ids and none of the team, log or data. */
export async function cloneStudy(source: Study, labId: unknown, actor: User): Promise<Study> {
  const lab = await labToCreateIn(labId ?? source.labId, actor)
  const details = {
    ...source.details,
    name: `Copy of ${source.name}`.slice(0, 255),
    public: false,
    shared_preview: false,
  }
  const { files, image } = source.revision
  const player = source.revision.player.url ? source.revision.player : await bundledPlayer()
  return insert({ details, lab, files, image, player }, actor, { cloned_from: source.uuid })
}

/** `fields.base_revision` guards against overwriting what someone else saved meanwhile. */
export async function updateStudy(
  current: Study,
  input: StudyInput,
  actor: User,
  chosen?: PlayerPin
): Promise<Study> {
  const newLab = await labToMoveTo(current, input.fields.lab, actor)
  const draft = await prepareDraft(input)
  // Changes to some files were laid over this revision, so it has to be the newest still.
  const base = input.fields.base_revision || (input.edits && current.revision.hash)
  if (input.edits && base !== current.revision.hash) throw await overtaken(current)
  return save(current, draft, actor, { base, newLab, chosen })
}

/** Makes an earlier revision's details and files the newest again. The study stays in its lab. */
export function restoreRevision(
  current: Study,
  { details, files, image, player, hash }: Revision,
  actor: User,
  base?: string
): Promise<Study> {
  const draft = { fields: details, files, whole: true, image }
  return save(current, draft, actor, { base, chosen: player, noted: { restored: hash } })
}

interface Saving {
  base?: unknown
  newLab?: Lab
  chosen?: PlayerPin
  noted?: JsonObject
}

async function save(
  current: Study,
  draft: Draft,
  actor: User,
  { base, newLab, chosen, noted }: Saving
): Promise<Study> {
  const bundled = await bundledPlayer()
  // The result is read under the lock, or it could name a revision that someone else saved next.
  return Study.locked(current.id, async (study, trx) => {
    const { revision: before, unreviewed } = study
    if (base && base !== before.hash) throw await overtaken(study)
    const details = applyDetails(study.details, draft)
    await checkRelatedStudies(unreviewed, details, actor, trx)
    const files = filesAfter(before.files, draft)
    const image = draft.image === undefined ? before.image : draft.image
    const lab = newLab ?? study.lab
    const content = { details, lab, labId: lab.id, files, image, player: before.player }
    // Only an edit that has to be reviewed anyway brings an upgraded portal's player with it.
    const upgrade =
      !before.player.url && canonical(content).hash !== before.hash && !isLowRisk(study, content)
    const player = chosen ?? (upgrade ? bundled : before.player)
    const after = await revisionOf(study, { ...content, player }, trx)

    const changes = changesBetween(before, after)
    changes.fields.push(
      ...UNREVIEWED_FIELDS.filter((field) => String(details[field]) !== String(unreviewed[field]))
    )
    if (!changes.fields.length && !changes.files.length) return study

    study.unreviewed = details
    if (after.id !== before.id) {
      study.revisionId = after.id
      study.amendmentState = amendmentAfterEdit(study)
    }
    if (newLab) await move(study, newLab, actor, trx)
    await study.save()
    await watchLimit(trx, study.id)
    await StudyLog.write(trx, study, actor, 'edited', {
      revision: after.hash,
      previous: before.hash,
      fields: changes.fields,
      files: changes.files.slice(0, 100),
      ...noted,
    })
    if (after.id !== before.id) {
      if (isLowRisk(study, after)) await approveLowRisk(study, after, actor, trx)
      else if (isInReview(study)) await queueChecks(study, trx)
    }
    return Study.whole(trx).where('id', study.id).firstOrFail()
  })
}

async function overtaken(study: Study): Promise<Refusal> {
  const last = await StudyLog.query({ client: study.$trx })
    .where('study_id', study.id)
    .whereIn('action', ['edited', 'rolled_back', 'amendment_discarded'])
    .preload('user')
    .orderBy('id', 'desc')
    .first()
  const who = last?.user ? ` The last change was by ${last.user.name}.` : ''
  return conflict(
    `Someone else has saved the study since you opened it.${who} Check their changes in the history; saving again replaces them.`,
    'base_revision'
  )
}

async function insert(
  content: RevisionContent & { details: Details },
  actor: User,
  extra: JsonObject
): Promise<Study> {
  const created = await db.transaction(async (client) => {
    const study = new Study().useTransaction(client)
    study.merge({
      labId: content.lab.id,
      state: 'created',
      salt: randomUUID(),
      hashDigits: HASH_DIGITS,
    })
    study.unreviewed = content.details
    await study.save()
    const revision = await revisionOf(study, content, client)
    await study.merge({ revisionId: revision.id }).save()
    await StudyGrant.create({ studyId: study.id, userId: actor.id, role: 'admin' }, { client })
    await StudyLog.write(client, study, actor, 'created', { ...extra, revision: revision.hash })
    return study
  })
  return created.fresh()
}

function applyDetails(base: Details, draft: Draft): Details {
  const { details, errors } = changeDetails(base, draft.fields)
  if (errors.length) throw new Refusal(422, errors)
  return details
}

async function findLab(id: unknown): Promise<Lab> {
  const lab = typeof id === 'string' || typeof id === 'number' ? await Lab.findBy(byId(id)) : null
  if (!lab) throw invalid('Choose the lab that the study belongs to.', 'lab')
  return lab
}

async function labToCreateIn(id: unknown, actor: User): Promise<Lab> {
  const lab = await findLab(id)
  await authorize(actor, 'create_study', lab)
  return lab
}

async function labToMoveTo(study: Study, id: unknown, actor: User): Promise<Lab | undefined> {
  const lab = id === undefined ? study.lab : await findLab(id)
  if (lab.id === study.labId) return undefined
  await authorize(actor, 'change_lab', study)
  await authorize(actor, 'create_study', lab)
  return lab
}

/** Those who are not in the new lab lose their roles. */
async function move(
  study: Study,
  lab: Lab,
  actor: User,
  trx: TransactionClientContract
): Promise<void> {
  study.labId = lab.id
  const members = LabGrant.query().select('user_id').where('lab_id', lab.id)
  const outsiders = await StudyGrant.query({ client: trx })
    .where('study_id', study.id)
    .whereNotIn('user_id', members)
    .preload('user')
  for (const { user } of outsiders) await revokeStudyRole(study, user, actor, trx)
}
