const jsPsych = initJsPsych()
const name = chs.child.attributes.given_name.replace(/[<&]/g, '') || 'your child'

const circles = {
  timeline: [
    {
      type: jsPsychImageButtonResponse,
      stimulus: 'circle.svg',
      stimulus_width: jsPsych.timelineVariable('width'),
      choices: ['Small', 'Big'],
      data: { width: jsPsych.timelineVariable('width') },
    },
  ],
  timeline_variables: [40, 100, 160, 280].map((width) => ({ width })),
  randomize_order: true,
}

jsPsych.run([
  { type: jsPsychPreload, images: ['circle.svg'] },
  { type: chsRecord.VideoConfigPlugin },
  {
    type: chsRecord.VideoConsentPlugin,
    PIName: 'the head of the lab',
    institution: 'Example University',
    PIContact: 'lab@example.org',
    purpose: 'We want to know where children draw the line between big and small.',
    procedures: 'Your child sees four circles, and says whether each is big or small.',
    payment: 'There is no payment.',
  },
  {
    type: jsPsychHtmlButtonResponse,
    stimulus: `<p>Ask ${name} whether each circle is big or small.</p>`,
    choices: ['Start'],
  },
  { type: chsRecord.StartRecordPlugin },
  circles,
  { type: chsRecord.StopRecordPlugin },
  { type: chsSurvey.ExitSurveyPlugin },
])
