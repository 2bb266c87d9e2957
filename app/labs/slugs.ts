import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { conflict } from '#app/exceptions/refusal'
import { AGE_GROUPS } from '#app/studies/listing'
import Lab from '#models/lab'

/** Other pages under `/studies/`. */
const TAKEN = new RegExp(`^(history|j|${[...AGE_GROUPS.keys()].join('|')}|[\\da-f-]{36})$`)

async function isFree(slug: string, client: TransactionClientContract): Promise<boolean> {
  return !TAKEN.test(slug) && !(await Lab.findBy({ slug }, { client }))
}

export async function slugFor(name: string, client: TransactionClientContract): Promise<string> {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g)
  const stem = words?.join('-').slice(0, 50) ?? 'lab'
  if (await isFree(stem, client)) return stem
  const { length } = await Lab.query({ client }).select('id').where('slug', 'like', `${stem}-%`)
  for (let number = length + 2; ; number++)
    if (await isFree(`${stem}-${number}`, client)) return `${stem}-${number}`
}

export async function checkSlug(slug: string, client: TransactionClientContract): Promise<string> {
  if (!(await isFree(slug, client))) throw conflict(`The short name "${slug}" is taken.`, 'slug')
  return slug
}
