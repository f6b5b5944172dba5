import { existsSync, readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { loadCheckedProject } from '../../api/start.js';
import { buildManifest } from '../../documents/persisted/build-manifest.js';
import { plural } from '../../values/describe.js';
import { readSchemaOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printLine } from '../output.js';
import { writeWhole } from '../write-file.js';

import { APOLLO_FORMAT } from '../../documents/persisted/manifest.js';

interface PersistFlags extends ProjectFlags {
  readonly out: string;
  readonly addTypename?: boolean;
}

export function addPersist(program: Command): void {
  const description = "Check a folder of client operations and write them to a manifest in Apollo's format.";
  withProjectFlags(addCommand(program, 'persist <folder>', description, 'persist client/operations'))
    .option('--out <file>', 'the manifest to write', 'persisted-query-manifest.json')
    .option('--add-typename', "select __typename on every object, as Apollo Client's cache expects")
    .action(persist);
}

async function persist(folder: string, flags: PersistFlags): Promise<void> {
  const { out } = flags;
  const earlier = existsSync(out) ? readFileSync(out, 'utf8') : '';
  if (earlier.trim() && !earlier.includes(APOLLO_FORMAT)) {
    throw new Problem(
      `${out} exists and is not such a manifest. Remove it, or pick another file with --out.`,
    );
  }
  const { schema } = await loadCheckedProject(await readSchemaOptions(flags));
  const manifest = buildManifest(folder, schema, flags.addTypename ?? false);
  writeWhole(out, `${JSON.stringify(manifest, null, 2)}\n`);
  printLine(`Wrote ${plural(manifest.operations.length, 'operation')} to ${out}.`);
  await exit(EXIT.fine);
}
