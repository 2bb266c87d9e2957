/** False until start-up, the making of a demo site included, is over. */
export const readiness = { ready: false }
