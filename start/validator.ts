import vine, { SimpleMessagesProvider } from '@vinejs/vine'
import { phrase } from '#app/site/language'

vine.messagesProvider = new SimpleMessagesProvider(
  {
    'required': 'Enter the {{ field }}.',
    'string': 'The {{ field }} has to be text.',
    'minLength': 'The {{ field }} cannot be empty.',
    'maxLength': 'The {{ field }} can be at most {{ max }} characters long.',
    'password.minLength': phrase('The password needs at least 10 characters.'),
    'email': phrase('Enter an e-mail address, such as name@example.org.'),
    'email.minLength': phrase('Enter an e-mail address, such as name@example.org.'),
    'name.minLength': phrase('The name cannot be empty.'),
    'given_name.minLength': phrase('The name cannot be empty.'),
    'scopes.required': 'Choose what the token may do.',
    'scopes.array.minLength': 'Choose what the token may do.',
    'url': 'The {{ field }} has to be a full address that starts with https://.',
    'enum': 'The {{ field }} has to be one of: {{ choices }}.',
    'boolean': 'The {{ field }} has to be true or false.',
    'number': 'The {{ field }} has to be a number.',
    'withoutDecimals': 'The {{ field }} has to be a whole number.',
    'range': 'The {{ field }} has to be from {{ min }} to {{ max }}.',
  },
  {
    email: 'e-mail address',
    given_name: 'name',
    current_password: 'current password',
    principal_investigator_name: 'head of the lab',
    contact_email: 'contact address',
    lab_website: 'website',
    additional_information: 'note',
    gestational_weeks: 'number of weeks',
    age_days: 'age in days',
  }
)
