import './player.css'
import './core.js'
