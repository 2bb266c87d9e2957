import vine from '@vinejs/vine'
import { checkBirthday } from '#app/accounts/profiles'
import { type Answers, QUESTIONS, type Question } from '#app/families/demographics'
import { text, ticked } from '#validators/fields'

const fields = Object.entries<Question>(QUESTIONS).map(([name, { options, several }]) => {
  const one = options ? vine.enum(['', ...options.map(([code]) => code)]) : text(2000)
  return [name, (several ? vine.array(one).parse(ticked).maxLength(30) : one).optional()]
})

const validator = vine.create(Object.fromEntries(fields))

export async function readAnswers(body: unknown): Promise<Answers> {
  const answers = (await validator.validate(body)) as Answers
  for (const birthday of answers.child_birthdays ?? []) checkBirthday(birthday!, 'child_birthdays')
  return answers
}
