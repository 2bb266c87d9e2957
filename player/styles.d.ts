/** The player's own style is bundled. jsPsych's are imported as text, so that other studies do without. */
declare module '*.css' {
  const text: string
  export default text
}
