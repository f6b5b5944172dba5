/** How graphql quotes a value in its messages. */
export { inspect } from 'graphql/jsutils/inspect.js';
