import { column } from '@adonisjs/lucid/orm'
import type { Manifest } from '#app/storage/blobs'
import { NamedRow, asBoolean, asJson } from '#models/row'

export type AssetKind = 'file' | 'external' | 'cached' | 'on_demand' | 'made' | 'recording'

/** A file or folder that a study's server script has attached to something. Its `uuid` is its address. */
export default class Asset extends NamedRow {
  @column() declare studyId: number
  /** The session whose consent it follows, and with which it is erased. */
  @column() declare sessionId: number | null
  /** A hash of what it is made from, by which it is found again. */
  @column() declare identity: string
  @column() declare kind: AssetKind
  @column() declare extension: string
  /** A lone file is under the empty name. */
  @column(asJson) declare files: Manifest
  @column(asJson) declare source: {
    url?: string
    recording?: number
    maker?: { revision: number; number: number; args: unknown }
    /** Lets its own participant fetch it before their consent is accepted. */
    ownKey?: string
  }
  @column(asBoolean) declare personal: boolean

  get isFolder(): boolean {
    return Object.keys(this.files).some(Boolean)
  }
}

/** The uuids of assets, by their keys. */
export type Attached = Record<string, string>
