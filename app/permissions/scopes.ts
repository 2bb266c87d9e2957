import { PERMISSIONS, type Permission } from '#app/permissions/roles'
import type User from '#models/user'

interface Grant {
  label: string
  writes: boolean
  permissions: Permission[]
}

const READ: Permission[] = ['read_study', 'read_members']
const DATA: Permission[] = [
  'read_data',
  'read_preview_data',
  'read_all_user_data',
  'read_usernames',
]
const EDIT: Permission[] = [
  'create_study',
  'edit_study',
  'change_status',
  'read_preview_data',
  'code_preview_consent',
  'delete_preview_data',
]
const HANDLE: Permission[] = [
  'code_consent',
  'code_preview_consent',
  'give_feedback',
  'contact_participants',
]
const REST = (Object.keys(PERMISSIONS) as Permission[]).filter(
  (name) => ![...READ, ...DATA, ...EDIT, ...HANDLE].includes(name)
)

/** What a token can be limited to. It never holds more than its owner does. */
export const SCOPES = {
  read_studies: { label: 'Read studies', writes: false, permissions: READ },
  read_data: {
    label: "Read and download participants' data",
    writes: false,
    permissions: [...READ, ...DATA],
  },
  edit_studies: {
    label: 'Create, edit, preview and deploy studies',
    writes: true,
    permissions: [...READ, ...EDIT],
  },
  handle_sessions: {
    label: 'Review consent, give feedback and contact families',
    writes: true,
    permissions: [...READ, ...HANDLE],
  },
  manage: {
    label: 'Manage teams, labs and the site, and review studies',
    writes: true,
    permissions: [...READ, ...REST],
  },
} satisfies Record<string, Grant>

export type Scope = keyof typeof SCOPES

/** True for anyone who did not come with a token. */
function anyScope({ currentAccessToken: token }: User, fits: (grant: Grant) => boolean): boolean {
  return (
    !token || Object.entries(SCOPES).some(([scope, grant]) => token.allows(scope) && fits(grant))
  )
}

export function inScope(user: User, permission: Permission): boolean {
  return anyScope(user, ({ permissions }) => permissions.includes(permission))
}

export function mayWrite(user: User): boolean {
  return anyScope(user, ({ writes }) => writes)
}
