import { startPortal } from '#start/boot'

/** One real portal for the whole run. Each test makes its own accounts and studies in it. */
export const portal = await startPortal(0)
portal.open()
