/** Lookit's codes for what a profile can say. Criteria expressions and protocols name them. */

export const CONDITION_CODES = [
  'autism_spectrum_disorder',
  'deaf',
  'hearing_impairment',
  'dyslexia',
  'multiple_birth',
] as const

export const LANGUAGE_CODES =
  'en am bn bho my ceb hne nl egy fr gan de gu hak ha he hi ig id pes it ja jv cjy kn km ko mag mai ms ml cmn mr nan mor pbu uzn or pl pt ro ru skr sd so es su tl ta te th tr uk ur vi lah wuu hsn yo yue'.split(
    ' '
  )
