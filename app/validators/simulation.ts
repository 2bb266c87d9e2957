import vine from '@vinejs/vine'
import { whole } from '#validators/fields'

/** For the portal. The command line takes more. */
export const MOST_PARTICIPANTS = 1000

export const simulationValidator = vine.create({
  participants: whole(1, MOST_PARTICIPANTS).optional(),
  seed: whole(0, 2 ** 31 - 1).optional(),
})
