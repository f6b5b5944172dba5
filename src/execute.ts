export { execute } from './execution/compiled/execute.js';
