import { roundAge, timestamp } from '#app/exports/columns'
import { csvRows } from '#app/exports/csv'
import { hashedId } from '#app/exports/hashed_ids'
import { grouped, jsonList } from '#app/exports/json'
import type { Selection } from '#app/exports/selection'
import type { Answers } from '#app/families/demographics'
import { siteDay } from '#app/site/clock'
import type Session from '#models/session'
import type Study from '#models/study'
import { daysBetween } from '#protocol/ages'

interface DemographicColumn {
  name: string
  description: string
  identifies?: boolean
  /** It is given no log, so that this file reads no events. */
  value(record: { study: Study; session: Session }): unknown
}

const SHARED = ['response__uuid', 'participant__global_id', 'participant__hashed_id']

const answer = (name: string, description: string, key = name): DemographicColumn => ({
  name: `demographic__${name}`,
  description,
  value: ({ session }) => session.demographic?.answers[key as keyof Answers],
})

const COLUMNS: DemographicColumn[] = [
  {
    name: 'demographic__hashed_id',
    description:
      "The id, in this study, of the version of the family's answers that held when the session began",
    value: ({ study, session }) => session.demographic && hashedId(study, session.demographic.uuid),
  },
  {
    name: 'demographic__date_created',
    description: 'When that version was saved, in UTC',
    value: ({ session }) => session.demographic && timestamp(session.demographic.createdAt),
  },
  answer('number_of_children', 'How many children the family has'),
  {
    name: 'demographic__child_rounded_ages',
    description:
      "All its children's ages in days when the session began, rounded like child__age_rounded",
    value: ({ session }) => roundedAges(session),
  },
  answer('number_of_guardians', 'How many parents or guardians the children live with'),
  answer(
    'us_race_ethnicity_identification',
    'Race and ethnicity, in the categories of the United States'
  ),
  answer('parent_age', "The parent's age group", 'age'),
  answer('parent_gender', "The parent's gender: f, m, o (another) or na (not given)", 'gender'),
  answer(
    'education_level',
    "The parent's education: some or hs (secondary school begun or finished), col (some college), assoc, bach, grad (some postgraduate study) or prof"
  ),
  answer('annual_income', "The household's yearly income in US dollars"),
  answer('additional_comments', "The parent's comments"),
  answer('country', 'The country, as its two-letter code'),
  answer('state', 'The state or region'),
  answer('density', 'urban, suburban or rural'),
  answer('lookit_referrer', 'How the family heard of the site'),
]

export function demographicColumns({ columns }: Selection): DemographicColumn[] {
  return [
    ...(columns.filter(({ name }) => SHARED.includes(name)) as DemographicColumn[]),
    ...COLUMNS,
  ]
}

export async function* demographicsCsv(selection: Selection): AsyncGenerator<string> {
  const { study } = selection
  const columns = demographicColumns(selection)
  yield csvRows([columns.map(({ name }) => name)])
  for await (const session of selection.sessions())
    yield csvRows([columns.map(({ value }) => value({ study, session }))])
}

export function demographicsJson(selection: Selection): AsyncGenerator<string> {
  const columns = demographicColumns(selection)
  return jsonList(selection.sessions(), (session) =>
    grouped(columns, { study: selection.study, session })
  )
}

/** A birthday that is missing or odd leaves an empty entry. */
function roundedAges({ demographic, createdAt }: Session): (number | null)[] | undefined {
  if (!demographic) return undefined
  const ages = [demographic.answers.child_birthdays ?? []]
    .flat()
    .map((birthday) => daysBetween(String(birthday), siteDay(createdAt)))
  return ages.map((days) => (Number.isNaN(days) ? null : roundAge(days)))
}
