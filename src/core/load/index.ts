export { load, type LoadOptions } from './load';
export { loadMultiple, type LoadMultipleOptions } from './load-multiple';
