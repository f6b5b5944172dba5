import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_FILES } from '../../api/config.js';
import { displayPath } from '../../diagnostics/places.js';
import { generateTypes } from '../../typegen/generate.js';
import { commandsForCheck, completePackage } from '../complete-package.js';
import { exit, EXIT } from '../exit.js';
import { addCommand } from '../flags.js';
import { printLine } from '../output.js';
import { CONFIG, json, packageOf, PROJECT_FILES, SAMPLE } from '../templates.js';
import { loadCheckedShape } from '../types-file.js';
import { writeIfAbsent } from '../write-file.js';

export function addInit(program: Command): void {
  addCommand(
    program,
    'init [folder]',
    'Write a small TypeScript project. Nothing of yours is overwritten.',
    'init my-api',
  ).action(init);
}

async function init(given: string | undefined): Promise<void> {
  const folder = resolve(given ?? '.');
  const write = (files: Readonly<Record<string, string>>): void => {
    for (const [name, text] of Object.entries(files)) {
      const path = join(folder, name);
      printLine(
        writeIfAbsent(path, text)
          ? `Wrote ${displayPath(path)}`
          : `Kept  ${displayPath(path)}, which was there already`,
      );
    }
  };
  const hasFiles = (name: string): boolean =>
    existsSync(join(folder, name)) && readdirSync(join(folder, name)).length > 0;

  if (completePackage(folder))
    printLine(`Added scripts and settings to ${displayPath(join(folder, 'package.json'))}`);
  else write({ 'package.json': json(packageOf(folder)) });
  write(PROJECT_FILES);
  // A second config would be read in place of the first, and the sample could clash with a real schema.
  if (!CONFIG_FILES.some((name) => existsSync(join(folder, name)))) write(CONFIG);
  if (hasFiles('schema') || hasFiles('resolvers')) {
    printLine('Kept  your schema and resolvers, and added no sample');
  } else {
    write(SAMPLE);
    const schema = await loadCheckedShape({ schema: join(folder, 'schema'), resolvers: [] });
    write({ 'resolvers/_types.ts': generateTypes(schema, {}, join(folder, 'resolvers/_types.ts')) });
  }
  const steps = [
    ...(folder === process.cwd() ? [] : [`cd ${displayPath(folder)}`]),
    ...commandsForCheck(folder),
    'npm install',
    'npx graphfold dev',
  ];
  printLine(`\nNext:\n${steps.map((step) => `  ${step}`).join('\n')}`);
  await exit(EXIT.fine);
}
