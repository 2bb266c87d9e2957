// What nearly every study needs. The build has each lazy part import it, which keeps it in one file:
// split into a dozen, it compresses worse.
import './parts/blocks.js'
import './parts/navigation.js'
import './start.js'
