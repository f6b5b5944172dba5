// From the catalog to the text of each new file.
import type { SyntaxTree } from '../../../index.js';
import type { Table } from '../database/catalog.js';
import type { Database } from '../database/database.js';
import { choose, type Wishes } from './choose.js';
import { draftAll } from './draft.js';
import { Existing } from './existing.js';
import { FileNames } from './file-names.js';
import { joinOf } from './keys.js';
import { notesOn } from './notes.js';
import { printFile } from './print.js';
import { Relations } from './relations.js';
import { rootFieldsOf } from './roots.js';
import { Samples } from './samples.js';
import type { Subject } from './subject.js';
import { pathOf, quoted } from './words.js';

export interface PullRequest extends Wishes {
  /** The schema so far. */
  readonly tree: SyntaxTree;
  /** For each name in the folder that is written to, whether it is a file that defines nothing. */
  readonly present: ReadonlyMap<string, boolean>;
}

export interface Plan {
  /** By file name. */
  readonly files: ReadonlyMap<string, string>;
  /** What was skipped, hidden or renamed. */
  readonly notes: string[];
}

export async function plan(
  database: Database,
  tables: readonly Table[],
  request: PullRequest,
): Promise<Plan> {
  const existing = new Existing(request.tree, tables);
  const fileNames = new FileNames(request.present);
  const { chosen, notes } = choose(tables, request, existing, (table) => fileNames.isEmptied(table));
  const samples = new Samples(database);
  for (const one of chosen) await samples.take(one);
  const drafts = draftAll(chosen, existing, samples);
  notes.push(...drafts.flatMap((draft) => notesOn(draft, existing, samples)));

  // Of several types for one table, the wrong one might show more than was meant.
  const older = [...existing.subjects.values()].filter((all) => all.length === 1).flat();
  const subjects = new Map([...drafts, ...older].map((subject) => [subject.table, subject]));
  const fresh = new Set<Subject>(drafts);
  const isNew = (subject: Subject): boolean => fresh.has(subject);
  const relations = new Relations(subjects, isNew);
  relations.addDirect(samples.dangling);
  for (const table of tables) {
    const join = fileNames.isEmptied(table) ? undefined : joinOf(table, tables);
    const ends = join?.ends.flatMap(({ target }) => subjects.get(target) ?? []) ?? [];
    if (!join || ends.length < 2) continue;
    relations.addThrough(table, join);
    if (subjects.has(table) || existing.joinTables.has(table)) continue;
    const [between, name] = [`${ends[0]!.name} and ${ends[1]!.name}`, quoted(pathOf(table))];
    if (ends.some(isNew)) notes.push(`Joined ${between} through ${name}, which gets no type.`);
    else if (join.isPure)
      notes.push(
        `No field joins ${between} through ${name}: new, or left out on purpose. Add one with @relation(through: ${name}).`,
      );
  }

  const { queryName } = existing;
  const rootNames = existing.fieldNamesOf(queryName);
  const around = { tables, relations: relations.fields, queryName, isNew };
  const files = drafts.map(
    (draft) => [fileNames.claim(draft), printFile(draft, rootFieldsOf(draft, rootNames), around)] as const,
  );
  return { files: new Map(files), notes };
}
