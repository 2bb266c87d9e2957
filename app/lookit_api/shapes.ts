import { ageAtBirth } from '#app/accounts/profiles'
import { preferencesOf } from '#app/contact/preferences'
import { hashedProfileId } from '#app/exports/hashed_ids'
import { QUESTIONS, type Question } from '#app/families/demographics'
import type { Viewer } from '#app/lookit_api/viewers'
import { permissionsOf } from '#app/permissions/permits'
import { isWhole } from '#app/sessions/exits'
import { eventsOf, expDataOf } from '#app/sessions/logs'
import { portalUrl } from '#app/site/addresses'
import { GENERATOR_FILE, PROTOCOL_FILE, protocolFile, protocolValue } from '#app/studies/protocol'
import type Demographic from '#models/demographic'
import type Feedback from '#models/feedback'
import type Lab from '#models/lab'
import type Profile from '#models/profile'
import Revision from '#models/revision'
import Session, { type SessionQuery } from '#models/session'
import type Study from '#models/study'
import type User from '#models/user'
import type { JsonObject } from '#protocol/json'
import { SessionLog } from '#protocol/session_log'

/** Writes rows as Lookit's JSON:API resources, for one viewer. */
export class Shapes {
  constructor(
    private viewer: Viewer,
    private root: string
  ) {}

  lab = (lab: Lab): JsonObject =>
    this.#resource('labs', lab, {
      ...{
        name: lab.name,
        institution: lab.institution,
        principal_investigator_name: lab.principalInvestigatorName,
      },
      ...{
        lab_website: lab.labWebsite,
        description: lab.description,
        approved_to_test: lab.approved,
      },
    })

  study = async (study: Study): Promise<JsonObject> => {
    const { user, session } = this.viewer
    const held = user && (await permissionsOf(user, study))
    const reads = held?.has('read_study')
    const revision = session
      ? await Revision.findOrFail(session.revisionId)
      : reads || (study.sharedPreview && user!.isResearcher)
        ? study.revision
        : study.live!
    const { details, files, image } = revision
    const file = protocolFile(files)
    // A guest's exit address can hold a completion code.
    const exits =
      reads || (session ? !session.guest || (await isWhole(session)) : details.access !== 'guest')
    const attributes = {
      ...Object.fromEntries(
        (
          ['name', 'short_description', 'purpose', 'criteria', 'duration', 'contact_info'] as const
        ).map((field) => [field, details[field]])
      ),
      image: image && portalUrl(`/studies/${study.uuid}/image/${image}`),
      structure:
        file === PROTOCOL_FILE ? await protocolValue(revision) : { frames: {}, sequence: [] },
      generator: file === GENERATOR_FILE ? await protocolValue(revision) : '',
      use_generator: file === GENERATOR_FILE,
      display_full_screen: true,
      exit_url: (exits && details.exit_url) || portalUrl('/studies/'),
      ...{ state: study.state, public: study.public },
    }
    return this.#resource('studies', study, attributes, {
      responses: this.#many(`studies/${study.uuid}/responses`),
    })
  }

  user = (user: User): JsonObject => {
    const attributes = {
      ...{
        given_name: user.isResearcher ? user.name : '',
        middle_name: '',
        family_name: '',
        nickname: user.name,
        identicon: '',
      },
      ...{ is_active: user.isActive, is_staff: user.isSuperuser, is_researcher: user.isResearcher },
      ...{
        former_lookit_id: '',
        linked_former_lookit_ids: [],
        ...preferencesOf(user),
        date_created: user.createdAt,
      },
      ...(this.viewer.onSite.has('read_usernames') && { username: user.email }),
    }
    const many = (name: string): JsonObject => this.#many(`users/${user.uuid}/${name}`)
    return this.#resource('users', user, attributes, {
      demographics: many('demographics'),
      children: many('children'),
    })
  }

  child = (child: Profile): JsonObject => {
    const attributes = {
      ...{
        given_name: child.givenName,
        birthday: child.birthday,
        gender: child.gender,
        age_at_birth: ageAtBirth(child.gestationalWeeks),
      },
      ...{
        additional_information: child.additionalInformation,
        language_list: child.languages.join(' '),
        condition_list: child.conditions.join(' '),
      },
      ...{ deleted: child.deleted, former_lookit_profile_id: '' },
    }
    return this.#resource(
      'children',
      child,
      attributes,
      this.#offPlayHost({ user: this.#one('users', child.user) })
    )
  }

  /** Lookit's players need a child, so a guest or a preview has one under its session's id. */
  standIn = (session: Session): JsonObject =>
    this.#resource('children', session, {
      ...{
        given_name: '',
        birthday: session.imaginedBirthday,
        gender: 'na',
        age_at_birth: '',
        additional_information: '',
      },
      ...{ language_list: '', condition_list: '', deleted: false, former_lookit_profile_id: '' },
    })

  demographic = (row: Demographic): JsonObject => {
    const fields = Object.entries<Question>(QUESTIONS).filter(
      ([name]) => name !== 'gender_self_describe'
    )
    const blanks = Object.fromEntries(
      fields.map(([name, { several }]) => [name, several ? [] : ''])
    )
    const { gender_self_describe: described, ...answers } = row.answers
    return this.#resource('demographics', row, {
      ...blanks,
      ...answers,
      former_lookit_annual_income: '',
      extra: null,
      date_created: row.createdAt,
    })
  }

  response = async (session: Session): Promise<JsonObject> => {
    const stored = await eventsOf(session, { plan: false })
    const events = stored.map(({ event }) => event)
    const log = new SessionLog(events)
    const written = Object.assign(
      {},
      ...events.map((event) => (event.type === 'attributes' ? event.attributes : {}))
    )
    const attributes = {
      ...{
        conditions: log.conditions,
        global_event_timings: log.globalEvents,
        exp_data: expDataOf(session, log),
        sequence: log.sequence,
      },
      ...{
        completed: log.completed,
        completed_consent_frame: log.consented,
        survey_consent: written.survey_consent === true,
      },
      ...{
        created_on: session.createdAt,
        is_preview: session.mode !== 'live',
        withdrawn: session.withdrawn,
        eligibility: session.eligibility,
      },
      hash_child_id: hashedProfileId(session.study, session, session.profile),
      recording_method:
        written.recording_method ?? (session.kind === 'jspsych' ? 'jspsych' : 'recordrtc'),
    }
    return this.#resource('responses', session, attributes, {
      child: this.#one('children', session.profile ?? (this.viewer.session ? session : null)),
      study: this.#one('studies', session.study),
      ...this.#offPlayHost({
        user: this.#one('users', session.user),
        demographic_snapshot: this.#one('demographics', session.demographic),
      }),
    })
  }

  feedback = async (row: Feedback): Promise<JsonObject> =>
    this.#resource(
      'feedback',
      row,
      { comment: row.comment },
      {
        response: this.#one('responses', await Session.find(row.sessionId)),
        researcher: this.#one('users', row.user),
      }
    )

  #resource(
    type: string,
    { id, uuid }: { id: number; uuid: string },
    attributes: JsonObject,
    relationships?: JsonObject
  ): JsonObject {
    const url = `${this.root}/${type}/${uuid}/`
    return {
      type,
      id: uuid,
      attributes: { url, ...attributes, pk: id },
      relationships,
      links: { self: url },
    }
  }

  #one(type: string, row: { uuid: string } | null): JsonObject {
    return row
      ? { data: { type, id: row.uuid }, links: { related: `${this.root}/${type}/${row.uuid}/` } }
      : { data: null }
  }

  #many(path: string): JsonObject {
    return { links: { related: `${this.root}/${path}/` } }
  }

  /** A study's code has no use for the family's account. */
  #offPlayHost(relationships: JsonObject): JsonObject {
    return this.viewer.session ? {} : relationships
  }
}

/** Loads what `response` reads. */
export function asResponses(query: SessionQuery): SessionQuery {
  return query
    .preload('study')
    .preload('profile')
    .preload('user')
    .preload('demographic')
    .orderBy('updated_at', 'desc')
    .orderBy('id', 'desc')
}
