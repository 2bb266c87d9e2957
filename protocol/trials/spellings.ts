import { type JsonObject, isObject } from '../json.js'

/** Brings the spellings of real files to those of the schema. */

const SYNONYMS = new Map(
  Object.entries({
    'image': 'img',
    'multiple-choice': 'multi-choice',
    'slider': 'single-slider',
    'text-box': 'textbox',
    'comprehension-check': 'comprehension-quiz',
  })
)

/** A type's name, whatever its case and its separator. */
export function typeName(value: unknown): string {
  const name = String(value ?? '')
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, '-')
  return SYNONYMS.get(name) ?? name
}

/** The same object under lower-case keys, without nulls. */
export function plainKeys(written: JsonObject): JsonObject {
  const entries = Object.entries(written).filter(([, value]) => value !== null)
  return Object.fromEntries(
    entries.map(([key, value]) => [key.trim().toLowerCase().replace(/[\s-]/g, '_'), value])
  )
}

export function listOf(value: unknown): unknown[] {
  return value === undefined || value === '' ? [] : [value].flat()
}

export function idOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number'
    ? String(value).trim().normalize('NFC')
    : ''
}

function mediaPath(path: unknown): unknown {
  if (typeof path !== 'string' || /^(\w+:\/\/|data:)/.test(path)) return path
  return path
    .trim()
    .normalize('NFC')
    .replaceAll('\\', '/')
    .replace(/^(\.?\/)?assets\//i, 'assets/')
}

export function stimulusOf(written: unknown): unknown {
  if (!isObject(written))
    return typeof written === 'string' ? { input_type: 'text', text: written } : written
  const { input_type: type, media_url: media, dimension, ...rest } = plainKeys(written)
  const urls = listOf(media).map(mediaPath)
  const guessed = !urls.length
    ? 'text'
    : /\.(mp4|m4v|webm|mov|ogv)$/i.test(String(urls[0]))
      ? 'video'
      : 'img'
  return {
    ...rest,
    input_type: typeName(type) || guessed,
    media_url: urls,
    dimension: listOf(dimension),
  }
}

export function queryOf(written: unknown): unknown {
  if (!isObject(written)) return written
  const { type, options, option = options, slider_config: config, ...rest } = plainKeys(written)
  const { num_clicks: clicks, ...query } = rest
  const {
    required,
    unsure_option: unsure,
    ...slider
  } = isObject(config) ? plainKeys(config) : ({} as JsonObject)
  return {
    ...{ required, unsure_option: unsure, ...query, option },
    // The queries of a quiz often have no type.
    type: typeName(type) || (option ? 'multi-choice' : ''),
    slider_config: isObject(config) ? { num_clicks: clicks, ...slider } : config,
  }
}

/** A module, and a trial of the oldest files, has its text and media on itself. */
export function stimuliOf(written: JsonObject): unknown[] {
  const { stimuli, text, media_url: media, input_type: type, dimension, width, height } = written
  const own = [
    listOf(media).length && { input_type: type, media_url: media, dimension, width, height },
    text && { text },
  ]
  return [...listOf(stimuli), ...own.filter(Boolean)].map(stimulusOf)
}
