import type { HttpContext } from '@adonisjs/core/http'
import { renderSVG } from 'uqr'
import { conflict } from '#app/exceptions/refusal'
import { isAccepting } from '#app/live/joining'
import {
  changeRoom,
  createRoom,
  deleteRoom,
  detachCohort,
  roomUrl,
  startCohortIn,
} from '#app/live/rooms'
import { visitorsOf } from '#app/live/waiting_room'
import { whereAllowed } from '#app/permissions/permits'
import { countOf, pageOf } from '#app/site/lists'
import { roomShape, seatedShape, studyToRun } from '#controllers/live/shapes'
import { done, studyPath } from '#controllers/pages/forms'
import Room from '#models/room'
import Seat from '#models/seat'
import Study from '#models/study'
import {
  capacityValidator,
  closeValidator,
  labelsOf,
  newRoomValidator,
  objectIn,
  openValidator,
  roomCohortValidator,
  roomValidator,
} from '#validators/live'

/** For the pages and the API. */
export default class RoomsController {
  async index({ request, user }: HttpContext): Promise<object> {
    const studies = whereAllowed(Study.query().select('studies.id'), user, 'change_status')
    const { data, next } = await pageOf(
      Room.query().whereIn('study_id', studies).orderBy('name'),
      request
    )
    return { data: await Promise.all(data.map(roomShape)), next }
  }

  async store(ctx: HttpContext): Promise<void> {
    const { request, response, user } = ctx
    const { name, config, sname, capacity, open } = await request.validateUsing(newRoomValidator)
    const study = await studyToRun(config, user)
    const labels = await labelsOf(request, 'labels')
    const room = await createRoom(study, name, { labels, capacity, open, cohort: sname })
    if (ctx.session) done(ctx, pathOf(room))
    else response.created(await roomShape(room))
  }

  async show(ctx: HttpContext): Promise<object | string> {
    const { room, view } = ctx
    if (!ctx.session) return roomShape(room)
    const url = roomUrl(room)
    return view.render('live/room', {
      ...(await doorOf(room)),
      url,
      picture: renderSVG(url, { border: 3 }),
    })
  }

  async online(ctx: HttpContext): Promise<object | string> {
    if (ctx.session) return ctx.view.render('live/room_presence', await doorOf(ctx.room))
    return { data: (await visitorsOf(ctx.room)).map((label) => ({ label })), next: null }
  }

  async update(ctx: HttpContext): Promise<object | void> {
    const { request, room, user } = ctx
    const { config, sname, capacity, open } = await request.validateUsing(roomValidator)
    const studyId = config ? (await studyToRun(config, user)).id : undefined
    const labels = await labelsOf(request, 'labels')
    await changeRoom(room, { studyId, labels, capacity, open, cohort: sname })
    return answer(ctx, 'Saved.')
  }

  async open(ctx: HttpContext): Promise<object | void> {
    await changeRoom(ctx.room, await ctx.request.validateUsing(openValidator))
    return answer(ctx)
  }

  async capacity(ctx: HttpContext): Promise<object | void> {
    await changeRoom(ctx.room, await ctx.request.validateUsing(capacityValidator))
    return answer(ctx)
  }

  async close(ctx: HttpContext): Promise<object | void> {
    const { disassociate } = await ctx.request.validateUsing(closeValidator)
    if (ctx.room.cohortId && !disassociate)
      throw conflict(
        'The room has a cohort. Send "disassociate": true, or only set "open" to false.'
      )
    return this.detach(ctx)
  }

  async detach(ctx: HttpContext): Promise<object | void> {
    await detachCohort(ctx.room)
    return answer(ctx, 'The room is closed, and ready for another cohort.')
  }

  async startCohort(ctx: HttpContext): Promise<void> {
    const { request, room, study } = ctx
    const given = await request.validateUsing(roomCohortValidator)
    const order = {
      ...{ seats: given.n_players, name: given.sname || undefined, names: given.unames },
      labels: (await labelsOf(request, 'assignees')) ?? [],
      settings: objectIn(given.settings, 'settings'),
    }
    const cohort = await startCohortIn(room, study, order, given.no_grow ?? false)
    if (ctx.session) done(ctx, pathOf(room))
    else ctx.response.created(await seatedShape(cohort, study, ctx.user))
  }

  async destroy(ctx: HttpContext): Promise<void> {
    await deleteRoom(ctx.room)
    if (ctx.session) done(ctx, studyPath(ctx.study, 'live/'), 'The room has been deleted.')
    else ctx.response.noContent()
  }
}

function pathOf({ name }: Room): string {
  return `/exp/rooms/${name}/`
}

async function answer(ctx: HttpContext, notice?: string): Promise<object | void> {
  return ctx.session ? done(ctx, pathOf(ctx.room), notice) : roomShape(await ctx.room.refresh())
}

async function doorOf(room: Room): Promise<object> {
  const seats = () => Seat.query().where('cohort_id', room.cohortId ?? 0)
  return {
    room,
    accepting: await isAccepting(room),
    visitors: await visitorsOf(room),
    taken: await countOf(seats().where('claimed', true)),
    free: await countOf(seats().where('claimed', false)),
  }
}
