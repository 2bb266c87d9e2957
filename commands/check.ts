import { checkStudy } from '#app/study_files/check'
import { limitsFrom } from '#protocol/limits'
import { hasErrors } from '#protocol/problems'
import { type Command, problemLines } from './command.js'

export default {
  args: ['PATH'],
  options: { json: { type: 'boolean' } },
  async run([path], { json }) {
    const { problems } = await checkStudy(path, limitsFrom(process.env))
    const ok = !hasErrors(problems)
    const verdict = ok ? 'The study can run.' : 'The study cannot run until its errors are mended.'
    console.log(json ? JSON.stringify({ ok, problems }, null, 2) : problemLines(problems) + verdict)
    return ok ? 0 : 1
  },
} satisfies Command
