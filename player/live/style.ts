/** As text, because the player's one style sheet is fetched by every study. */
export const STYLE = `
.live-pages {
  margin-top: 1.5rem;
  & [data-step] > h2 { margin-top: 0 }
  & .note p { margin: 0 }
  & .note code { display: block; margin-top: 0.5rem; overflow-wrap: anywhere }
  & .answers :is(.hint, .error) { margin: 0 0 0.3rem }
  & .countdown {
    float: right;
    margin: 0 0 0.5rem 1rem;
    padding: 0.25rem 0.75rem;
    border-radius: 1rem;
    color: var(--ink);
    font-size: 0.9rem;
    font-variant-numeric: tabular-nums;
  }
  & [role='alert'], & .template { clear: both }
  & .awaiting { display: flex; align-items: center; gap: 0.75rem; color: var(--faint) }
  & .awaiting::before {
    content: '';
    flex: none;
    width: 1.25rem;
    height: 1.25rem;
    border: 3px solid var(--line);
    border-top-color: var(--accent);
    border-radius: 50%;
    @media (prefers-reduced-motion: no-preference) { animation: live-turn 1.2s linear infinite }
  }
  & .ends { display: flex; justify-content: space-between; gap: 2rem; width: 100% }
  & .ends :last-child { text-align: end }
  & .points { display: flex; flex-wrap: wrap; justify-content: space-between; max-width: 30rem }
  & .points .check { flex-direction: column; align-items: center; gap: 0.1rem; min-width: 2rem }
  & .range input { padding: 0; border: 0; background: none; accent-color: var(--accent) }
  & .range output { display: block; font-weight: 600; text-align: center }
  & .untouched input { appearance: none; background: linear-gradient(var(--edge) 0 0) center / 100% 0.4rem no-repeat }
  & .untouched ::-webkit-slider-thumb { opacity: 0 }
  & .untouched ::-moz-range-thumb { opacity: 0 }
  & .chat [role='log'] { height: 11rem; margin-bottom: 0.75rem; overflow-y: auto }
  & .chat p { margin: 0 0 0.4rem; white-space: pre-wrap }
  & .chat .own strong { color: var(--accent) }
  & .chat form { display: flex; gap: 0.6rem }
  & .chat input { min-width: 0 }
  & .chat button { flex: none }
}
.template {
  & > h2:first-child { margin-top: 0 }
  & table { margin-bottom: 1.2rem; border-collapse: collapse }
  & :is(th, td) { padding: 0.5rem 0.9rem; border-bottom: 1px solid var(--line); text-align: start }
  & :is(th, td):first-child { padding-inline-start: 0 }
  & caption { font-weight: 600; text-align: start }
  & form { display: flex; flex-wrap: wrap; align-items: end; gap: 0.6rem; margin-bottom: 1.2rem }
  & form label { display: grid; gap: 0.25rem; font-weight: 600 }
}
@keyframes live-turn { to { rotate: 1turn } }
`
