import { configApp } from '@adonisjs/eslint-config'

const SOURCE = ['**/*.ts', '**/*.tsx']
const LAYERS = {
  app: [
    'app',
    'controllers',
    'middleware',
    'models',
    'policies',
    'validators',
    'config',
    'database',
    'start',
  ],
  commands: ['commands'],
  player: ['player'],
  protocol: ['protocol'],
  sandbox: ['sandbox'],
  simulation: ['simulation'],
  tests: ['tests'],
}

/** Imports point one way: a layer may use itself and the layers that are named here. */
function layer(name, mayUse, ...outside) {
  const barred = Object.keys(LAYERS).filter((other) => other !== name && !mayUse.includes(other))
  const folders = barred.flatMap((other) => LAYERS[other]).join('|')
  const rules = [
    {
      regex: `^(#|(\\.\\.\\/)+)(${folders})\\/`,
      message: `${name} may import only from: ${[name, ...mayUse].join(', ')}.`,
    },
    ...outside.map((regex) => ({ regex, message: `${name} has to run without this.` })),
  ]
  return {
    files: SOURCE.map((pattern) => `${name}/${pattern}`),
    rules: {
      'no-restricted-imports': ['error', { patterns: rules }],
      'no-restricted-syntax': [
        'error',
        ...rules.map(({ regex, message }) => ({
          selector: `ImportExpression[source.value=/${regex}/]`,
          message,
        })),
        {
          selector:
            'MemberExpression[property.name=knexQuery]:not([object.callee.property.name=/^(from|table|query)$/])',
          message: "It lacks the conditions that Lucid's builder was given. Take it before any.",
        },
      ],
    },
  }
}

const [NODE, ADONIS] = ['^node:', '^@adonisjs']

export default [
  { ignores: ['build/**', 'build-*/**', 'data/**', 'tmp/**'] },
  ...configApp()
    .filter((block) => block.files || !block.ignores)
    .map(({ ignores, ...block }) => ({ ...block, files: [...SOURCE, '**/*.js'] })),
  {
    files: [...SOURCE, '**/*.js'],
    rules: {
      // Prettier decides where lines break.
      '@stylistic/max-len': 'off',
      '@unicorn/no-await-expression-member': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: SOURCE,
    ignores: ['tests/**'],
    rules: { '@typescript-eslint/no-explicit-any': 'error' },
  },
  {
    files: ['tests/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'ExpressionStatement > CallExpression[callee.object.name=fc]:not([callee.property.name=configureGlobal])',
          message: "Await it, or a failure is not this test's.",
        },
      ],
    },
  },
  // A view's file is named after its kind of frame.
  { files: ['player/views/*'], rules: { '@unicorn/filename-case': 'off' } },
  layer('protocol', [], NODE, ADONIS, '^preact'),
  layer('player', ['protocol'], NODE, ADONIS),
  layer('sandbox', ['protocol'], ADONIS),
  layer('simulation', ['protocol', 'sandbox'], ADONIS),
  layer('app', ['protocol', 'sandbox', 'simulation']),
]
