// What each browser is sent: its page's text, fields and `jsVars`, and nothing else of the cohort.
import { type Game, asSession } from '#app/live/engine/game'
import type { ChatEntry, Seat } from '#app/live/engine/ledger'
import { leafAt } from '#app/live/engine/path'
import { type JsonObject, isObject } from '#protocol/json'
import { describeLimit } from '#protocol/limits'
import type { Field } from '#protocol/live/fields'
import type { ChatLine, Shown, View } from '#protocol/live/messages'
import { Misdeclared, type Page, type Wait, isHook, readFields } from '#protocol/live/outline'
import { plain } from '#protocol/server/values'

export function fieldsOf(seat: Seat, { fields }: Page): Record<string, Field> {
  return (isHook(fields) ? seat.state.fields : fields) ?? {}
}

/** Runs the hooks that make up a page. */
export function draw(game: Game, seat: Seat, leaf: Page | Wait): Shown {
  const me = asSession(seat)
  if (leaf.type === 'page' && isHook(leaf.fields))
    game.edit(seat).fields = readFields(game.run(leaf.fields, me), leaf)
  const templateVars = game.run(leaf.templateVars, me) ?? {}
  const vars = plain(game.run(leaf.jsVars, me))
  const html = String(
    isHook(leaf.template) ? game.run(leaf.template, me, templateVars) : leaf.template
  )
  if (html.length + (vars ? JSON.stringify(vars).length : 0) > game.limits.eventBytes)
    throw new Misdeclared(
      `${leaf.name} is larger than the limit of ${describeLimit(game.limits, 'eventBytes')}.`
    )
  const { name, title, script } = leaf
  const shown: Shown = { kind: 'wait', name, title, html, script }
  if (isObject(vars)) shown.vars = vars
  if (leaf.type !== 'page') return shown

  const fields = fieldsOf(seat, leaf)
  const values: JsonObject = {}
  for (const field of leaf.keepValues ? Object.keys(fields) : [])
    values[field] = plain(game.read(seat.key, field))
  const back = leaf.allowBack && seat.state.trail.length > 0
  return Object.assign(shown, { kind: 'page', fields, values, back, nextButton: leaf.nextButton })
}

function viewOf(game: Game, seat: Seat, drawn?: Shown): View {
  const { stage, step, exit, finished, messages, deadline } = seat.state
  if (exit) return { kind: 'exit', step, ...exit }
  if (stage === 'outside') return { kind: 'outside', step, finished, messages }

  let { fault } = seat.state
  const leaf = fault ? undefined : leafAt<Page | Wait>(game, seat)
  if (leaf && !drawn) fault = game.attempt(leaf, seat, () => (drawn = draw(game, seat, leaf)))
  if (fault) return { kind: 'fault', step, messages, ...faultFor(game, fault) }

  const view: View = { ...drawn!, step, messages }
  if (deadline && stage === 'page') view.remaining = Math.max(deadline - game.now, 0)
  const group = leaf!.chat && game.groupOf(seat)
  if (group)
    view.chat = (game.chats.get(`chat/${group.id}`) ?? []).map((one) => chatLine(one, seat))
  return view
}

export function chatLine({ session, ...line }: ChatEntry, reader: Seat): ChatLine {
  return { ...line, own: session === reader.id }
}

/** A message can quote anything that the script knows, so a participant never gets it. */
export function faultFor({ mode }: Game, detail: string): { detail?: string } {
  return mode === 'live' ? {} : { detail }
}

export function sendViews(game: Game): void {
  const outdated = [...game.outdated]
  // Views go first, so that an event finds the page that it is meant for.
  const events = game.rows.deliveries.splice(0)
  for (const [seat, drawn] of outdated) {
    if (!seat.state.connection) continue
    const view = viewOf(game, seat, drawn)
    const { connection, inbox } = seat.state
    game.rows.deliveries.push([connection, JSON.stringify({ type: 'view', view }), view.step])
    if (!inbox) continue
    for (const text of inbox) game.rows.deliveries.push([connection, text])
    game.edit(seat).inbox = undefined
  }
  game.rows.deliveries = game.rows.deliveries.concat(events)
  game.outdated.clear()
}
