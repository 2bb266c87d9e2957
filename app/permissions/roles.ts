export const STUDY_PERMISSIONS = {
  read_study: 'See and preview the study',
  read_preview_data: 'See preview data',
  code_preview_consent: 'Review the consent of previews',
  delete_preview_data: 'Delete preview data',
  edit_study: 'Edit the study',
  change_status: 'Submit, deploy, pause and stop the study',
  manage_team: 'Manage the team',
  read_data: "See participants' data",
  code_consent: "Review participants' consent",
  give_feedback: 'Give feedback on sessions',
  contact_participants: 'Contact participants',
  change_lab: 'Move the study to another lab',
  review_study: 'Approve and reject studies',
}

export const LAB_PERMISSIONS = {
  create_study: 'Create studies in the lab',
  read_members: "See the lab's members",
  manage_members: "Manage the lab's members",
  edit_lab: 'Edit the lab',
  approve_lab: 'Approve labs',
}

export const SITE_PERMISSIONS = {
  manage_users: 'Manage accounts',
  manage_superusers: 'Make and change superusers',
  manage_jobs: 'See and retry failed jobs',
  read_outbox: "Read the site's mail",
  read_all_user_data: "See every family's account",
  read_usernames: "See families' e-mail addresses",
  view_analytics: 'See site analytics',
  view_all_sessions_in_analytics: "Count every study's sessions in analytics",
  view_all_profiles_in_analytics: 'Count every profile in analytics',
}

export const PERMISSIONS = { ...STUDY_PERMISSIONS, ...LAB_PERMISSIONS, ...SITE_PERMISSIONS }

export type StudyPermission = keyof typeof STUDY_PERMISSIONS
export type LabPermission = keyof typeof LAB_PERMISSIONS
export type Permission = keyof typeof PERMISSIONS

export interface Role {
  label: string
  permissions: Permission[]
}

const role = (label: string, ...permissions: Permission[]): Role => ({ label, permissions })

const PREVIEW: Permission[] = ['read_study', 'read_preview_data', 'code_preview_consent']
const PILOT: Permission[] = [...PREVIEW, 'delete_preview_data']
const RUN: Permission[] = ['change_status', 'code_consent', 'give_feedback', 'contact_participants']
const MANAGE: Permission[] = ['edit_study', 'change_status', 'manage_team']
const LEAD_LAB: Permission[] = ['read_members', 'manage_members', 'edit_lab']

export const STUDY_ROLES = {
  preview: role('Preview', ...PREVIEW),
  design: role('Design', ...PILOT, 'edit_study'),
  analysis: role('Analysis', ...PILOT, 'read_data'),
  submission_processor: role('Submission processor', ...PILOT, ...RUN),
  researcher: role('Researcher', ...PILOT, ...RUN, 'read_data'),
  manager: role('Manager', ...PILOT, ...MANAGE),
  admin: role('Admin', ...PILOT, ...RUN, 'read_data', 'edit_study', 'manage_team', 'change_lab'),
}

/** A lab role's study permissions hold for all the lab's studies. None opens participants' data. */
export const LAB_ROLES = {
  guest: role('Guest', 'create_study'),
  readonly: role('Read only', 'read_study', 'read_preview_data'),
  member: role('Member', ...PREVIEW, 'create_study', 'read_members'),
  admin: role('Admin', ...PILOT, ...MANAGE, 'create_study', ...LEAD_LAB),
}

export const SITE_ROLES = {
  admin: role(
    'Site admin',
    'read_study',
    'review_study',
    'change_status',
    'approve_lab',
    ...LEAD_LAB,
    'manage_users'
  ),
  user_data_reader: role('Reads family accounts', 'read_all_user_data'),
  username_reader: role("Reads families' addresses", 'read_usernames'),
  analyst: role('Sees analytics', 'view_analytics'),
  session_analyst: role('Counts all sessions', 'view_all_sessions_in_analytics'),
  profile_analyst: role('Counts all profiles', 'view_all_profiles_in_analytics'),
}

export const SUPERUSER = role('Superuser', ...(Object.keys(PERMISSIONS) as Permission[]))

export type StudyRole = keyof typeof STUDY_ROLES
export type LabRole = keyof typeof LAB_ROLES
export type SiteRole = keyof typeof SITE_ROLES

export function rolesWith(roles: Record<string, Role>, permission: Permission): string[] {
  return Object.keys(roles).filter((name) => roles[name].permissions.includes(permission))
}
