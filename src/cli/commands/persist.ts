import { existsSync, readFileSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { loadCheckedProject } from '../../api/start.js';
import { CLIENTS } from '../../documents/persisted/bodies.js';
import { buildManifest } from '../../documents/persisted/build-manifest.js';
import { APOLLO_FORMAT } from '../../documents/persisted/manifest.js';
import { plural } from '../../values/describe.js';
import { readSchemaOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printLine } from '../output.js';
import { writeWhole } from '../write-file.js';

interface PersistFlags extends ProjectFlags {
  readonly out: string;
  readonly addTypename?: boolean;
  readonly client?: keyof typeof CLIENTS;
}

export function addPersist(program: Command): void {
  const description = "Check a folder of client operations and write them to a manifest in Apollo's format.";
  withProjectFlags(addCommand(program, 'persist <folder>', description, 'persist client/operations'))
    .option('--out <file>', 'the manifest to write', 'persisted-query-manifest.json')
    .addOption(
      new Option('--client <name>', 'list the texts that this client hashes').choices(Object.keys(CLIENTS)),
    )
    .option('--add-typename', 'select __typename on every object')
    .action(persist);
}

async function persist(folder: string, flags: PersistFlags): Promise<void> {
  const { out, addTypename = false, client } = flags;
  const earlier = existsSync(out) ? readFileSync(out, 'utf8') : '';
  if (earlier.trim() && !earlier.includes(APOLLO_FORMAT)) {
    throw new Problem(
      `${out} exists and is not such a manifest. Remove it, or pick another file with --out.`,
    );
  }
  const { schema } = await loadCheckedProject(await readSchemaOptions(flags));
  const { manifest, local } = buildManifest(folder, {
    schema,
    addTypename,
    client: client && CLIENTS[client],
  });
  writeWhole(out, `${JSON.stringify(manifest, null, 2)}\n`);
  const ids = manifest.operations.length;
  const names = new Set(manifest.operations.map(({ name }) => name)).size;
  printLine(`Wrote ${plural(names, 'operation')}${ids > names ? ` under ${ids} ids` : ''} to ${out}.`);
  if (local.length > 0) printLine(`Left out, as all their fields are @client: ${local.join(', ')}.`);
  await exit(EXIT.fine);
}
