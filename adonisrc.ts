import { defineConfig } from '@adonisjs/core/app'
import { packagePath } from '#start/paths'
import { relative } from 'node:path'

export default defineConfig({
  providers: [
    () => import('@adonisjs/core/providers/app_provider'),
    () => import('@adonisjs/core/providers/hash_provider'),
    () => import('@adonisjs/core/providers/vinejs_provider'),
    () => import('@adonisjs/core/providers/edge_provider'),
    () => import('@adonisjs/lucid/database_provider'),
    () => import('@adonisjs/session/session_provider'),
    () => import('@adonisjs/shield/shield_provider'),
    () => import('@adonisjs/static/static_provider'),
    () => import('@adonisjs/auth/auth_provider'),
    () => import('@adonisjs/bouncer/bouncer_provider'),
    () => import('@adonisjs/limiter/limiter_provider'),
    () => import('@adonisjs/mail/mail_provider'),
  ],
  preloads: [
    { file: () => import('#start/routes'), environment: ['web'] },
    { file: () => import('#start/view'), environment: ['web'] },
    () => import('#start/validator'),
  ],
  directories: {
    views: relative(import.meta.dirname, packagePath('resources/views')),
    public: relative(import.meta.dirname, packagePath('build/public')),
  },
})
