/** What a new study begins with. It runs as it is. */
export const STARTER_PROTOCOL = JSON.stringify(
  {
    frames: {
      camera: { kind: 'exp-video-config' },
      consent: {
        kind: 'exp-lookit-video-consent',
        template: 'consent_005',
        PIName: 'the head of your lab',
        institution: 'your institution',
        PIContact: 'Say how families can reach you.',
        purpose: 'Say what you hope to learn.',
        procedures: 'Say what the child will see and do.',
        payment: 'Say what families receive.',
      },
      welcome: {
        kind: 'exp-lookit-text',
        blocks: [{ title: 'Welcome', text: 'Your own frames go here.' }],
      },
      exit: { kind: 'exp-lookit-exit-survey' },
    },
    sequence: ['camera', 'consent', 'welcome', 'exit'],
  },
  null,
  2
)
