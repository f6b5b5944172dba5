import { createRequire } from 'node:module';

interface Manifest {
  readonly version: string;
  readonly devDependencies: Readonly<Record<string, string>>;
}

/** graphfold's own package.json. */
export const MANIFEST = createRequire(import.meta.url)('../../package.json') as Manifest;
