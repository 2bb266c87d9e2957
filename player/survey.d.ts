declare module 'survey-core/i18n/*'
declare module 'survey-core/*.css' {
  const text: string
  export default text
}
