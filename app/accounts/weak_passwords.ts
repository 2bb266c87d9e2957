import { invalid } from '#app/exceptions/refusal'
import { phrase } from '#app/site/language'

let common: Promise<Set<string>> | undefined

/** Refuses the passwords that leaks show to be the most used, and the site's own name, whatever digits or marks follow. */
export async function refuseWeak(password: string): Promise<void> {
  common ??= import('@zxcvbn-ts/language-common').then(
    ({ dictionary }) => new Set([...dictionary['passwords-common'], 'studyhall', 'lookit'])
  )
  const plain = password.toLowerCase()
  const known = await common
  if (
    known.has(plain) ||
    known.has(plain.replace(/[^\p{L}]{1,6}$/u, '')) ||
    new Set(plain).size < 4
  )
    throw invalid(
      phrase('This password is too easy to guess. Try a few unrelated words.'),
      'password'
    )
}
