// An example: this, schema/ and resolvers/ are the bookshop that `npm start` serves. See examples/README.md.
import type { Options } from 'graphfold';

export default {
  ide: true,
  types: {
    models: {
      Author: './resolvers/_database#AuthorRow',
      Book: './resolvers/_database#BookRow',
      Review: './resolvers/_database#ReviewRow',
    },
    scalars: { Date: 'string' },
  },
} satisfies Options;
