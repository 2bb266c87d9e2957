import type { ComponentChildren } from 'preact'
import { moved, valueAt } from '#protocol/edits'
import { type Control, type Question, readSurveyForm } from '#protocol/frames/survey_form'
import type { JsonObject } from '#protocol/json'
import type { Place } from './form.js'
import { Arrange, Input, Select, Tick } from './input.js'

/** Each sort of question with its label, and its types in the form's schema and options. */
const SORTS: Record<Control, [label: string, schema: string, field?: string]> = {
  text: ['A line of text', 'string'],
  textarea: ['A longer text', 'string', 'textarea'],
  number: ['A number', 'number'],
  radio: ['One of several', 'string', 'radio'],
  select: ['One from a menu', 'string', 'select'],
  checkboxes: ['Any of several', 'array', 'checkbox'],
  checkbox: ['A box to tick', 'boolean'],
}
const WITH_OPTIONS = ['radio', 'select', 'checkboxes']

/** A survey's questions. What this form has no field for, such as conditions, stays as it was written. */
export function Questions({ value, path, set }: Place): ComponentChildren {
  const { title, questions } = readSurveyForm((value ?? {}) as JsonObject)
  const properties = (valueAt(value, ['schema', 'properties']) ?? {}) as JsonObject
  const inSchema = (name: string, key: string, to: unknown): void =>
    set([...path, 'schema', 'properties', name, key], to)
  const inOptions = (name: string, key: string, to: unknown): void => {
    const at = ['options', 'fields', name, key]
    if (to !== valueAt(value, at)) set([...path, ...at], to)
  }

  const setOptions = (name: string, control: string, options: unknown[] | undefined): void => {
    inSchema(name, 'enum', control === 'checkboxes' ? undefined : options)
    inSchema(name, 'items', control === 'checkboxes' ? { enum: options } : undefined)
    // Alpaca would put them in alphabetical order.
    inOptions(name, 'sort', options && false)
  }
  const setSort = ({ name, options }: Question, control: Control): void => {
    const [, type, widget] = SORTS[control]
    const values = options.length ? options.map((option) => option.value) : ['Yes', 'No']
    inSchema(name, 'type', type)
    inOptions(name, 'type', widget)
    setOptions(name, control, WITH_OPTIONS.includes(control) ? values : undefined)
  }
  const arrange = (names: string[]): void => {
    for (const name of names) inOptions(name, 'order', undefined)
    set(
      [...path, 'schema', 'properties'],
      Object.fromEntries(names.map((name) => [name, properties[name]]))
    )
  }
  const rename = (from: string, to: string): void => {
    if (!/^[a-z][\w-]*$/i.test(to) || to in properties) return
    const entries = Object.entries(properties).map(([name, one]) => [
      name === from ? to : name,
      one,
    ])
    set([...path, 'schema', 'properties'], Object.fromEntries(entries))
    const options = valueAt(value, ['options', 'fields', from])
    if (!options) return
    set([...path, 'options', 'fields', to], options)
    set([...path, 'options', 'fields', from], undefined)
  }
  const add = (): void => {
    let number = questions.length + 1
    while (`question${number}` in properties) number++
    set([...path, 'schema', 'properties', `question${number}`], { type: 'string', title: '' })
  }

  const names = questions.map(({ name }) => name)
  // Conditions and lists of required questions refer to names, and would be left pointing nowhere.
  const referred = JSON.stringify(value ?? {}).match(/"dependencies"|"required":\[/)
  return (
    <>
      <Input
        label="Title"
        value={title}
        onInput={(text) => set([...path, 'schema', 'title'], text)}
      />
      {questions.map((question, index) => {
        const { name, control, options, schema } = question
        const labelled = valueAt(value, ['options', 'fields', name, 'label'])
        const numbered =
          options.length > 0 && options.every((option) => typeof option.value === 'number')
        const lines = (text: string): unknown[] =>
          text
            .split('\n')
            .map((line) => line.trim())
            .filter(Boolean)
            .map((line) => (numbered && Number.isFinite(Number(line)) ? Number(line) : line))
        return (
          <div class="item" key={index}>
            <Arrange
              {...{ index, name: `question ${index + 1}`, count: names.length }}
              move={(to) => arrange(moved(names, index, to))}
              remove={() => arrange(names.toSpliced(index, 1))}
            />
            <fieldset>
              <legend>Question {index + 1}</legend>
              <Input
                label="Wording"
                value={String(labelled ?? schema.title ?? '')}
                onInput={(text) =>
                  labelled ? inOptions(name, 'label', text) : inSchema(name, 'title', text)
                }
              />
              <div class="pairs">
                <Select
                  label="Answer"
                  value={control}
                  options={Object.entries(SORTS).map(([sort, [label]]) => [sort, label])}
                  onInput={(sort) => setSort(question, sort as Control)}
                />
                {!referred && (
                  <Input label="Name in the data" value={name} onInput={(to) => rename(name, to)} />
                )}
              </div>
              {WITH_OPTIONS.includes(control) && (
                <Input
                  label="Options, one on each line"
                  rows={3}
                  value={options.map((option) => option.value).join('\n')}
                  onInput={(text) => lines(text).length && setOptions(name, control, lines(text))}
                />
              )}
              <Tick
                label="It has to be answered"
                value={question.required}
                onInput={(on) => inSchema(name, 'required', on || undefined)}
              />
            </fieldset>
          </div>
        )
      })}
      <p>
        <button type="button" class="button small" onClick={add}>
          Add question
        </button>
      </p>
    </>
  )
}
