import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import type { Options } from '../../api/options.js';
import { loadCheckedProject } from '../../api/start.js';
import { displayPath } from '../../diagnostics/places.js';
import { Report } from '../../diagnostics/report.js';
import { stubOf } from '../../typegen/stubs.js';
import { readSchemaOptions } from '../config.js';
import { exit, EXIT, Problem } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printDiagnostics, printLine } from '../output.js';
import { loadCheckedShape, resolversFolderOf, TypesFile, typesPathOf } from '../types-file.js';
import { writeIfAbsent } from '../write-file.js';

interface TypesFlags extends ProjectFlags {
  readonly out?: string;
  readonly check?: boolean;
  readonly stubs?: boolean;
}

export function addTypes(program: Command): void {
  withProjectFlags(addCommand(program, 'types', 'Write TypeScript types for the resolvers.', 'types --stubs'))
    .option('--out <file>', 'the file to write (default: resolvers/_types.ts)')
    .addOption(new Option('--check', 'write nothing, and fail if the file is stale').conflicts('stubs'))
    .option('--stubs', 'also write a new module for each root field that has no resolver')
    .action(types);
}

async function types(flags: TypesFlags): Promise<void> {
  const options = await readSchemaOptions(flags);
  const path = typesPathOf(options, flags.out);
  const shown = displayPath(path);
  const resolverReport = new Report();
  const schema = await loadCheckedShape(options, resolverReport).finally(() => {
    printDiagnostics(resolverReport.diagnostics.map((problem) => ({ ...problem, severity: 'warning' })));
  });
  const file = new TypesFile(schema, options, path);
  if (flags.check && !file.isCurrent) throw new Problem(`${shown} is stale. Run: graphfold types`);
  file.write();
  printLine(file.isCurrent ? `${shown} is up to date.` : `Wrote ${shown}.`);
  if (flags.stubs) await writeStubs(options, path);
  await exit(EXIT.fine);
}

async function writeStubs(options: Options, typesPath: string): Promise<void> {
  const { unserved, untransformed } = await loadCheckedProject({ ...options, mocks: false });
  for (const gap of unserved) {
    const stem = join(
      resolversFolderOf(options),
      `${gap.type.name.replace(/^_+/, '').toLowerCase()}-${gap.field.name}`,
    );
    const isSubscription = gap.type === untransformed.getSubscriptionType();
    for (let attempt = 1; ; attempt++) {
      const name = attempt === 1 ? stem : `${stem}-${attempt}`;
      // Beside x.js, an x.ts would be loaded in its place.
      if (
        existsSync(`${name}.js`) ||
        !writeIfAbsent(`${name}.ts`, stubOf(gap, isSubscription, `${name}.ts`, typesPath))
      )
        continue;
      printLine(`Wrote ${displayPath(name)}.ts.`);
      break;
    }
  }
}
