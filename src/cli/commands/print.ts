import { Option, type Command } from 'commander';
import { introspectionFromSchema, lexicographicSortSchema } from 'graphql';
import { loadCheckedProject } from '../../api/start.js';
import { printDocument, type PrintSettings } from '../../sdl/print.js';
import { readOptions } from '../config.js';
import { exit, EXIT } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printLine, reserveStdout } from '../output.js';

interface PrintFlags extends ProjectFlags, PrintSettings {
  readonly introspection?: boolean;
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
    .action(print);
}

async function print(flags: PrintFlags): Promise<void> {
  reserveStdout();
  const { document, schema } = await loadCheckedProject(await readOptions(flags));
  if (flags.introspection) {
    printLine(
      JSON.stringify(introspectionFromSchema(flags.sort ? lexicographicSortSchema(schema) : schema), null, 2),
    );
  } else {
    process.stdout.write(printDocument(document, flags));
  }
  await exit(EXIT.fine);
}
