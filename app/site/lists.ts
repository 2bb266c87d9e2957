import type { HttpRequest } from '@adonisjs/core/http'
import type { LucidModel, ModelQueryBuilderContract } from '@adonisjs/lucid/types/model'
import { portalUrl } from '#app/site/addresses'

export interface Page<T> {
  data: T[]
  next: string | null
  previous: string | null
}

/** The page of an ordered query that `?page=` asks for. */
export async function pageOf<Model extends LucidModel>(
  query: ModelQueryBuilderContract<Model>,
  request: HttpRequest,
  size = 50
): Promise<Page<InstanceType<Model>>> {
  const number = Math.min(Math.max(Number.parseInt(queryText(request, 'page')) || 1, 1), 1e6)
  const rows = await query.offset((number - 1) * size).limit(size + 1)
  const link = (page: number): string => {
    const url = new URL(portalUrl(request.url(true)))
    url.searchParams.set('page', String(page))
    return url.href
  }
  return {
    data: rows.slice(0, size),
    next: rows.length > size ? link(number + 1) : null,
    previous: number > 1 ? link(number - 1) : null,
  }
}

/** A query parameter as text, whatever shape it was sent in. */
export function queryText(request: HttpRequest, name: string): string {
  const value: unknown = request.qs()[name]
  const text = Array.isArray(value) ? value.join(',') : value
  return typeof text === 'string' ? text.replaceAll('\0', '').trim() : ''
}

/** Keeps the rows in which each word of `text` occurs in one of the columns. */
export function search<Query extends ModelQueryBuilderContract<LucidModel, unknown>>(
  query: Query,
  columns: string[],
  text: string
): Query {
  for (const word of text.toLowerCase().split(/\s+/).filter(Boolean).slice(0, 10)) {
    const pattern = `%${word.replace(/[!%_]/g, '!$&')}%`
    query.where((any) => {
      for (const column of columns) any.orWhereRaw("lower(??) like ? escape '!'", [column, pattern])
    })
  }
  return query
}

/** Finds a row by its UUID or, as in Lookit's addresses, by its number. */
export function byId(id: unknown): { id: number } | { uuid: string } {
  const text = String(id).toLowerCase()
  return /^\d{1,9}$/.test(text) ? { id: Number(text) } : byUuid(text)
}

export function byUuid(id: unknown): { uuid: string } {
  const text = String(id).toLowerCase()
  return { uuid: /^[0-9a-f-]{36}$/.test(text) ? text : '' }
}

export async function countOf<Model extends LucidModel>(
  query: ModelQueryBuilderContract<Model>
): Promise<number> {
  const [{ total }] = await query
    .clearSelect()
    .clearOrder()
    .count('* as total')
    .pojo<{ total: number | string }>()
  return Number(total)
}
