// The half of `studyhall/study` that only a browser has.
export { Fragment, createElement, h } from 'preact'
export {
  useCallback,
  useEffect,
  useLayoutEffect,
  useMemo,
  useReducer,
  useRef,
  useState,
} from 'preact/hooks'
export { jsx, jsxs } from 'preact/jsx-runtime'
export { fullscreen } from './engine/fullscreen.js'
export { Blocks } from './parts/blocks.js'
export { useElapsed, useOnset, useStart, useWhen, useWindowEvent } from './parts/hooks.js'
export { Html } from './parts/html.js'
export { Media } from './parts/media.js'
export { Navigation } from './parts/navigation.js'
export { Trial } from './parts/trial.js'
export { Webcam } from './parts/webcam.js'
