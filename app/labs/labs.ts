import db from '@adonisjs/lucid/services/db'
import type { ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { labAdmins } from '#app/labs/members'
import { checkSlug, slugFor } from '#app/labs/slugs'
import { labCreated, labRuled } from '#app/mails/letters'
import { post } from '#app/mails/post'
import { type Permissions, siteHolders } from '#app/permissions/permits'
import { search } from '#app/site/lists'
import type { LabRole } from '#app/permissions/roles'
import Lab from '#models/lab'
import LabGrant from '#models/lab_grant'
import type User from '#models/user'
import { authorize } from '#policies/permission_policy'

export interface LabFields {
  name?: string
  slug?: string
  institution?: string
  principal_investigator_name?: string
  contact_email?: string
  lab_website?: string
  description?: string
  approved?: boolean
  newcomer_role?: LabRole | null
}

/** A new lab waits for the site's approval, with its creator as admin. */
export function createLab(fields: LabFields, actor: User): Promise<Lab> {
  return db.transaction(async (client) => {
    const lab = await Lab.create(
      {
        ...details(fields),
        slug: await slugFor(fields.name!, client),
        approved: false,
        newcomerRole: null,
      },
      { client }
    )
    await LabGrant.create({ labId: lab.id, userId: actor.id, role: 'admin' }, { client })
    await post(client, await siteHolders('approve_lab', client), labCreated(lab, actor))
    return lab
  })
}

export async function updateLab(lab: Lab, fields: LabFields, actor: User): Promise<void> {
  const { approved, newcomer_role: newcomerRole } = fields
  if (approved !== undefined || newcomerRole !== undefined)
    await authorize(actor, 'approve_lab', lab)

  await db.transaction(async (trx) => {
    const ruled = approved !== undefined && approved !== lab.approved
    lab.useTransaction(trx).merge(details(fields, lab))
    if (fields.slug && fields.slug !== lab.slug) lab.slug = await checkSlug(fields.slug, trx)
    if (ruled) lab.approved = approved
    if (newcomerRole !== undefined) lab.newcomerRole = newcomerRole
    await lab.save()
    if (ruled) await post(trx, await labAdmins(lab, trx), labRuled(lab))
  })
}

function details(fields: LabFields, old?: Lab): Partial<Lab> {
  return {
    name: fields.name ?? old?.name,
    institution: fields.institution ?? old?.institution ?? '',
    principalInvestigatorName:
      fields.principal_investigator_name ?? old?.principalInvestigatorName ?? '',
    contactEmail: fields.contact_email ?? old?.contactEmail ?? '',
    labWebsite: fields.lab_website ?? old?.labWebsite ?? '',
    description: fields.description ?? old?.description ?? '',
  }
}

/** The labs that a researcher finds: approved ones and their own, which come first. */
export function findLabs(
  user: User,
  held: Permissions,
  text: string
): ModelQueryBuilderContract<typeof Lab> {
  const mine = 'labs.id in (select lab_id from lab_roles where user_id = ?)'
  const query = search(Lab.query(), ['name', 'institution', 'principal_investigator_name'], text)
  if (!held.has('approve_lab'))
    query.where((any) => any.where('approved', true).orWhereRaw(mine, [user.id]))
  return query.orderByRaw(`${mine} desc`, [user.id]).orderBy('name').orderBy('id')
}
