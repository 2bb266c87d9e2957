import type { StudyPermission } from '#app/permissions/roles'
import type { Mode } from '#models/session'

export type DataAction = 'read' | 'code'

/** Previews and simulations hold no participant's data, so they share the lighter permissions. */
export function dataPermission(action: DataAction, mode: Mode): StudyPermission {
  if (mode === 'live') return action === 'read' ? 'read_data' : 'code_consent'
  return action === 'read' ? 'read_preview_data' : 'code_preview_consent'
}
