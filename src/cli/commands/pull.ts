import { join, resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import type { DefinitionNode } from 'graphql';
import { findConfig } from '../../api/config.js';
import type { Options } from '../../api/options.js';
import { loadCheckedProject } from '../../api/start.js';
import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { displayPath } from '../../diagnostics/places.js';
import { SchemaError } from '../../diagnostics/schema-error.js';
import { toList } from '../../values/collections.js';
import { readSchemaOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, readDotEnvFor, repeatable, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printDiagnostics, printLine } from '../output.js';
import { addressOf } from '../pull/address.js';
import { connect } from '../pull/connect.js';
import { areSelected, readSchemaFolder } from '../pull/schema-folder.js';
import { writeIfAbsent } from '../write-file.js';

interface PullFlags extends ProjectFlags {
  readonly table?: string[];
  readonly key?: Map<string, string[]>;
  readonly out?: string;
  readonly dryRun?: boolean;
}

const PUBLIC =
  'Whoever reaches this API can read every row that was pulled, until you add a guard or @table(rows:).';

export function addPull(program: Command): void {
  const description =
    "Write a schema file for each of a database's tables that has no type yet, and report how the others differ. No file is overwritten.";
  const command = withProjectFlags(
    addCommand(program, 'pull [url]', description, 'pull postgres://localhost/shop --table orders'),
  );
  readDotEnvFor(command);
  command
    .option(
      '--table <name>',
      "a table, schema.table or 'schema.*'; may be repeated (default: all)",
      repeatable,
    )
    .option('--key <table=columns>', 'the key of a view or table that has none; may be repeated', toKeys)
    .option('--out <folder>', "where to write (default: the schema's first folder)")
    .option('--dry-run', 'report, but write nothing')
    .action(pull);
}

async function pull(given: string | undefined, flags: PullFlags): Promise<void> {
  const address = addressOf(given);
  const options = await readSchemaOptions(flags);
  const { folder, paths, ...current } = await readSchemaFolder(options, flags.out);
  const request = { ...current, tables: flags.table ?? [], keys: flags.key ?? new Map<string, string[]>() };
  const pulled = await (await import('../../plugins/sql/pull/index.js')).pull(address.url, request);
  const files = new Map([...pulled.files].map(([name, text]) => [join(folder, name), text]));
  if (files.size === 0 && !current.tree.ast.definitions.some(hasTable)) {
    for (const note of pulled.notes) printLine(note);
    throw new Problem('The database has no table to pull.');
  }

  const { plugins = [] } = options;
  const hasSql = plugins.some(({ name }) => name === 'sql');
  const connection = hasSql ? undefined : connect(address, flags.config ?? findConfig());
  for (const [path, text] of [...files, ...(connection?.files ?? [])]) {
    if (!flags.dryRun && !writeIfAbsent(path, text, path === '.env' ? 0o600 : undefined))
      throw new Problem(`${displayPath(path)} is there already, and is left alone. Run pull again.`);
    printLine(`${flags.dryRun ? 'Would write' : 'Wrote'} ${displayPath(resolve(path))}`);
  }
  if (files.size === 0) printLine('There is no new table to write.');

  const added = hasSql ? [] : [(await import('../../plugins/sql/index.js')).sql({})];
  const diagnostics = await diagnose({
    ...options,
    ...(flags.dryRun
      ? { schema: paths, typeDefs: [...toList(options.typeDefs ?? []), ...files.values()] }
      : { schema: [...paths, ...files.keys()] }),
    plugins: [...plugins, ...added, pulled.driftCheck],
  });
  printSection([...pulled.notes, ...(connection?.notes ?? [])]);
  printDiagnostics(diagnostics);
  const isFine = !diagnostics.some(({ severity }) => severity === 'error');

  const steps = connection?.steps ?? [];
  if (!flags.dryRun && !areSelected([...files.keys()], options))
    steps.push(`Add ${JSON.stringify(displayPath(folder))} to "schema" in the config.`);
  if (!flags.dryRun && files.size > 0) printSection([PUBLIC]);
  if (!flags.dryRun && isFine && (files.size > 0 || connection))
    printSection(['Next:', ...[...steps, 'npx graphfold dev'].map((step) => step.replace(/^/gm, '  '))]);
  else printSection(steps);
  await exit(isFine ? EXIT.fine : EXIT.problem);
}

function hasTable(node: DefinitionNode): boolean {
  return 'directives' in node && !!node.directives?.some(({ name }) => name.value === 'table');
}

async function diagnose(options: Options): Promise<readonly Diagnostic[]> {
  try {
    return (await loadCheckedProject(options)).warnings;
  } catch (error) {
    if (error instanceof SchemaError) return error.diagnostics;
    throw error;
  }
}

function printSection(lines: readonly string[]): void {
  if (lines.length > 0) printLine(`\n${lines.join('\n')}`);
}

function toKeys(text: string, earlier = new Map<string, string[]>()): Map<string, string[]> {
  const [, table, columns] = /^([^=]+)=([^,]+(?:,[^,]+)*)$/.exec(text) ?? [];
  if (!table || !columns)
    throw new InvalidArgumentError('Give a name and its columns, such as sales=year,region.');
  return new Map([...earlier, [table, columns.split(',')]]);
}
