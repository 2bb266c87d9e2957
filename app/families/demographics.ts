import type { TransactionClientContract } from '@adonisjs/lucid/types/database'
import { GENDERS } from '#app/accounts/profiles'
import { phrase } from '#app/site/language'
import Demographic from '#models/demographic'
import type User from '#models/user'

export interface Question {
  label: string
  /** Lookit's codes, each with its label. Without them the answer is free text. */
  options?: [string, string][]
  several?: boolean
}

const plain = (...values: (string | number)[]): [string, string][] =>
  values.map((value) => [String(value), String(value)])
const count = (length: number, step = 1, from = 0): number[] =>
  Array.from({ length }, (_, index) => from + index * step)

const regions = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' })
const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ']
const NO_COUNTRY = /^(EU|EZ|UN|QO|XA|XB|ZZ)$/
const COUNTRIES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
  (code) =>
    regions.of(code) && !NO_COUNTRY.test(code) && new Intl.Locale(`und-${code}`).region === code
)

/** What a family is asked about itself, under Lookit's field names. Every question can be left open. */
export const QUESTIONS = {
  country: { label: phrase('Country'), options: plain(...COUNTRIES) },
  state: { label: phrase('State or region') },
  density: {
    label: phrase('Where you live'),
    options: [
      ['urban', phrase('In a city')],
      ['suburban', phrase('In a suburb')],
      ['rural', phrase('In the countryside')],
    ],
  },
  us_race_ethnicity_identification: {
    label: phrase('If you live in the United States, which of these describe your family?'),
    several: true,
    options: [
      ['native', phrase('American Indian or Alaska Native')],
      ['asian', phrase('Asian')],
      ['black', phrase('Black or African American')],
      ['hisp', phrase('Hispanic or Latino')],
      ['mideast-naf', phrase('Middle Eastern or North African')],
      ['hawaiian-pac-isl', phrase('Native Hawaiian or Pacific Islander')],
      ['white', phrase('White')],
      ['other', phrase('Something else')],
    ],
  },
  us_race_ethnicity_identification_describe: {
    label: phrase("Your family's background, in your own words"),
  },
  number_of_children: { label: phrase('Number of children'), options: plain(...count(11), '>10') },
  child_birthdays: { label: phrase('The birthdays of all your children'), several: true },
  number_of_guardians: {
    label: phrase('How many parents or guardians do your children live with?'),
    options: [...plain(1, 2, 3), ['varies', phrase('Another number, or it varies')]],
  },
  guardians_explanation: { label: phrase('More about who they live with') },
  age: {
    label: phrase('Your age'),
    options: [
      ...plain('<18', '18-21', '22-24', '25-29', '30-34', '35-39', '40-44', '45-49'),
      ['50s', '50-59'],
      ['60s', '60-69'],
      ['>70', '70+'],
    ],
  },
  gender: { label: phrase('Your gender'), options: Object.entries(GENDERS) },
  gender_self_describe: { label: phrase('Gender, in your own words') },
  education_level: {
    label: phrase('Your highest level of education'),
    options: [
      ['some', phrase('Some secondary school')],
      ['hs', phrase('Finished secondary school')],
      ['col', phrase('Some college or university')],
      ['assoc', phrase('A two-year degree')],
      ['bach', phrase("A bachelor's degree")],
      ['grad', phrase('Some postgraduate study')],
      ['prof', phrase('A postgraduate or professional degree')],
    ],
  },
  annual_income: {
    label: phrase("Your household's yearly income, in US dollars"),
    options: [
      ...plain(...count(4, 5000), ...count(18, 10_000, 20_000), '>200000'),
      ['na', GENDERS.na],
    ],
  },
  lookit_referrer: { label: phrase('How did you hear of this site?') },
  additional_comments: { label: phrase('Anything else about your family') },
} satisfies Record<string, Question>

export type Answers = Partial<Record<keyof typeof QUESTIONS, string | (string | null)[]>>

export function latestDemographic(
  userId: number,
  client?: TransactionClientContract
): Promise<Demographic | null> {
  return Demographic.query({ client }).where({ userId }).orderBy('id', 'desc').first()
}

/** Earlier versions stay, because sessions name them. */
export async function saveDemographics(user: User, answers: Answers): Promise<void> {
  const latest = await latestDemographic(user.id)
  if (JSON.stringify(latest?.answers) !== JSON.stringify(answers))
    await Demographic.create({ userId: user.id, answers })
}
