import { basename } from 'node:path';
import { MANIFEST, ownSourceFor } from './manifest.js';

export const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export const GITIGNORE = 'node_modules/\n.env\n';

type Section = Readonly<Record<string, string | undefined>>;

interface Package extends Record<'scripts' | 'dependencies' | 'devDependencies', Section> {
  readonly name: string;
  readonly private: boolean;
  readonly type: string;
}

export function packageOf(folder: string): Package {
  const { express, graphql, typescript } = MANIFEST.devDependencies;
  return {
    name:
      basename(folder)
        .toLowerCase()
        .replace(/[^a-z0-9]+/g, '-')
        .replace(/^-|-$/g, '') || 'api',
    private: true,
    type: 'module',
    scripts: {
      dev: 'graphfold dev',
      start: 'graphfold serve',
      check: 'graphfold check && graphfold types --check && tsc',
    },
    dependencies: { express, graphfold: ownSourceFor(folder), graphql },
    devDependencies: { typescript },
  };
}

export const PROJECT_FILES = {
  'tsconfig.json': json({
    compilerOptions: {
      target: 'es2023',
      module: 'preserve',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
    },
  }),
  '.gitignore': GITIGNORE,
};

export const CONFIG = {
  'graphfold.config.ts': `import type { Options } from 'graphfold';

export default {} satisfies Options;
`,
};

export const SAMPLE = {
  'schema/note.graphql': `type Note {
  id: ID!
  text: String!
}

extend type Query {
  hello(name: String! = "world"): String!
  notes: [Note!]!
}

extend type Mutation {
  addNote(text: String!): Note!
}
`,
  'resolvers/note.ts': `import type { Note, Resolvers } from './_types.js';

const notes: Note[] = [{ id: '1', text: 'Add a field to schema/note.graphql.' }];

export default {
  Query: {
    hello: (_root, { name }) => \`Hello, \${name}!\`,
    notes: () => notes,
  },
  Mutation: {
    addNote(_root, { text }) {
      const note = { id: String(notes.length + 1), text };
      notes.push(note);
      return note;
    },
  },
} satisfies Resolvers;
`,
};
