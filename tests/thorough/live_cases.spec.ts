import { liveCases } from '#tests/support/live_cases'

liveCases('Live studies on SQLite', {})
