import { Option, type Command } from 'commander';
import { introspectionFromSchema, lexicographicSortSchema } from 'graphql';
import { loadCheckedProject } from '../../api/start.js';
import { documentFor } from '../../project/audiences/document.js';
import { printDocument, type PrintSettings } from '../../sdl/print.js';
import { readSchemaOptions } from '../config.js';
import { exit, EXIT } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printLine, reserveStdout } from '../output.js';
import { asPublished } from '../published.js';

interface PrintFlags extends ProjectFlags, PrintSettings {
  readonly introspection?: boolean;
  readonly audience?: string;
}

export function addPrint(program: Command): void {
  const command = addCommand(
    program,
    'print',
    'Write the merged schema to stdout.',
    'print --sort > schema.graphql',
  );
  withProjectFlags(command)
    .option('--sort', 'sort types, fields, arguments and values by name')
    .option('--full', 'add a schema block and the built-in scalars, directives and introspection types')
    .addOption(new Option('--introspection', 'write the introspection result as JSON').conflicts('full'))
    .option(
      '--audience <name>',
      'only what this audience sees; a name that the SDL lacks gets the public part',
    )
    .action(print);
}

async function print(flags: PrintFlags): Promise<void> {
  reserveStdout();
  const options = await readSchemaOptions(flags);
  const project = await loadCheckedProject(options);
  const { audience } = flags;
  const visible =
    audience === undefined
      ? undefined
      : (project.audiences?.named.get(audience) ?? project.audiences?.public);
  const schema = visible ?? project.schema;
  if (flags.introspection) {
    printLine(
      JSON.stringify(introspectionFromSchema(flags.sort ? lexicographicSortSchema(schema) : schema), null, 2),
    );
  } else {
    const document = visible ? documentFor(visible, project.document) : project.document;
    // --full is for tools that need the schema as it is served, with what plugins add.
    process.stdout.write(
      printDocument(flags.full ? document : asPublished(document, options.plugins), flags),
    );
  }
  await exit(EXIT.fine);
}
