import { createRequire } from 'node:module';
import { isGraphQLFile } from './files/graphql-files.js';
import { readSdl } from './modules/hooks/runtime.js';

interface VitePlugin {
  readonly name: string;
  config(): object;
  load(id: string): string | undefined;
}

/** For `plugins` in vitest.config.ts: resolvers then load through Vitest, as the tests do. */
export default function graphfold(): VitePlugin {
  // Vite would pick graphql's other build, whose classes are not those that Node gives other packages.
  const graphql = createRequire(import.meta.url).resolve('graphql');
  const inline = [/[\\/]graphfold[\\/]dist[\\/]/, new URL('.', import.meta.url).pathname];
  return {
    name: 'graphfold',
    config: () => ({
      resolve: { alias: [{ find: /^graphql$/, replacement: graphql }] },
      test: { server: { deps: { inline } } },
    }),
    load: (id) => (isGraphQLFile(id) ? `export default ${JSON.stringify(readSdl(id))};` : undefined),
  };
}
