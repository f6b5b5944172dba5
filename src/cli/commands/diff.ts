import type { Command } from 'commander';
import { checkOptions } from '../../api/check-options.js';
import { formatPlace } from '../../diagnostics/places.js';
import { changesBetween, LEVELS, type Change } from '../../diff/changes.js';
import { newlyHidden } from '../../diff/hidden.js';
import { readSchemaOptions } from '../config.js';
import { readSides } from '../diff-sides.js';
import { exit, EXIT } from '../exit.js';
import { addCommand, withProjectFlags, type ProjectFlags } from '../flags.js';
import { printLine, reserveStdout } from '../output.js';

interface DiffFlags extends ProjectFlags {
  readonly json?: boolean;
  readonly audience?: string;
}

export function addDiff(program: Command): void {
  const description =
    'Compare two schemas, each a folder, an SDL file, introspection JSON or a git ref. "new" defaults to the project.';
  withProjectFlags(addCommand(program, 'diff <old> [new]', description, 'diff main'))
    .option('--json', 'write { breaking, dangerous, safe } to stdout')
    .option('--audience <name>', 'report what is newly hidden from this audience alone')
    .action(diff);
}

async function diff(old: string, now: string | undefined, flags: DiffFlags): Promise<void> {
  reserveStdout();
  const options = await readSchemaOptions(flags);
  checkOptions(options);
  const { before, after, marked } = await readSides(old, now, options);
  const hidden = marked ? newlyHidden(...marked, flags.audience) : [];
  const changes = [...hidden, ...changesBetween(before, after)].map((change) => ({
    ...change,
    place: change.place ?? { file: now ?? old },
  }));
  const at = (level: Change['level']): typeof changes => changes.filter((change) => change.level === level);

  if (flags.json) {
    const toJson = ({
      coordinate,
      message,
      place: { file, line, column },
    }: (typeof changes)[number]): object => ({ coordinate, message, file, line, column });
    printLine(
      JSON.stringify(Object.fromEntries(LEVELS.map((level) => [level, at(level).map(toJson)])), null, 2),
    );
  } else {
    for (const { level, message, place } of changes)
      printLine(`${level}: ${message}\n  ${formatPlace(place)}`);
    printLine(
      changes.length === 0
        ? 'No changes.'
        : `\n${LEVELS.map((level) => `${at(level).length} ${level}`).join(', ')}.`,
    );
  }
  await exit(at('breaking').length > 0 ? EXIT.problem : EXIT.fine);
}
