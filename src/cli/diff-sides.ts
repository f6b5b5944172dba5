import { existsSync, statSync } from 'node:fs';
import type { DefinitionNode } from 'graphql';
import type { Options } from '../api/options.js';
import { loadCheckedProject } from '../api/start.js';
import { Report } from '../diagnostics/report.js';
import { readAtRef, treeOfRef } from '../diff/git.js';
import { asIntrospected, readIntrospection } from '../diff/introspection.js';
import { selectorsOf } from '../files/locations.js';
import { VISIBLE } from '../project/audiences/visibility.js';
import { loadSources } from '../resolvers/load/contributions.js';
import { inlineDefinitionsOf } from '../resolvers/load/inline-sdl.js';
import { schemaSelectorsOf } from '../resolvers/load/schema-sources.js';
import { mergeDefinitions } from '../sdl/merge.js';
import { declaredName, type Declaration } from '../sdl/nodes.js';
import { parseFiles, readGraphQLFiles } from '../sdl/read.js';
import { EXIT, Problem } from './exit.js';
import { withGeneratedTypes } from './generated.js';
import { printDiagnostics } from './output.js';
import { asPublished } from './published.js';

type Kind = 'folder' | 'file' | 'introspection' | 'ref';

function kindOf(source: string): Kind {
  if (existsSync(source))
    return statSync(source).isDirectory() ? 'folder' : /\.json$/i.test(source) ? 'introspection' : 'file';
  if (treeOfRef(source)) return 'ref';
  throw new Problem(`${source} is not a folder, a file or a git ref.`, EXIT.usage);
}

export interface Sides {
  readonly before: readonly Declaration[];
  readonly after: readonly Declaration[];
  /** The two with their `@visible` marks. Undefined if the old side had marks, but does not show them. */
  readonly marked: readonly [readonly Declaration[], readonly Declaration[]] | undefined;
}

/** The two schemas to compare. The project is taken in the form that is most like the old side. */
export async function readSides(old: string, now: string | undefined, options: Options): Promise<Sides> {
  const kinds = [old, now].map((source) => source && kindOf(source));
  const reader = new SideReader(options);
  const [before, after] = [
    await reader.read(old),
    now === undefined ? await reader.readProject(kindOf(old)) : await reader.read(now),
  ];
  reader.report.throwIfErrors();
  printDiagnostics(reader.report.diagnostics);
  const marked = [before, after] as const;
  if (!kinds.includes('introspection')) return { before, after, marked };
  // No audience sees the directive, so an introspection that has it is of the whole schema.
  const hasLostMarks =
    kinds[0] === 'introspection' && before.some((node) => declaredName(node) === `@${VISIBLE}`);
  return {
    before: asIntrospected(before),
    after: asIntrospected(after),
    marked: hasLostMarks ? undefined : marked,
  };
}

interface WrittenSdl {
  readonly files: readonly string[];
  readonly inline: readonly DefinitionNode[];
}

class SideReader {
  readonly report = new Report();
  readonly #options: Options;
  #sources: WrittenSdl | undefined;

  constructor(options: Options) {
    this.#options = options;
  }

  async read(source: string): Promise<readonly Declaration[]> {
    const kind = kindOf(source);
    if (kind === 'introspection')
      return mergeDefinitions(readIntrospection(source, this.report), this.report);
    if (kind !== 'ref') {
      const written = readGraphQLFiles(selectorsOf([source]), 'schema', this.#options, this.report);
      return kind === 'file' ? mergeDefinitions(written, this.report) : this.#merge(written);
    }
    const { inline } = await this.#findSources();
    const selectors = schemaSelectorsOf(this.#options, inline.length > 0);
    if (inline.length > 0) {
      this.report.warn(
        'Changes to typeDefs in code are not seen at a git ref.',
        [],
        'To see them, compare with the output of "graphfold print".',
      );
    }
    return this.#merge([
      ...readAtRef(source, treeOfRef(source)!, selectors, this.#options, this.report),
      ...inline,
    ]);
  }

  /** Against other schema files it is the SDL as written with its generated types, and otherwise the whole schema. */
  async readProject(against: Kind): Promise<readonly Declaration[]> {
    if (against === 'folder' || against === 'ref') {
      const { files, inline } = await this.#findSources();
      return this.#merge([...parseFiles(files, this.#options, this.report), ...inline]);
    }
    const { document } = await loadCheckedProject(this.#options);
    return (against === 'file' ? asPublished(document, this.#options.plugins) : document).definitions;
  }

  #merge(written: readonly DefinitionNode[]): Promise<readonly Declaration[]> {
    return withGeneratedTypes(written, this.#options.plugins, this.report);
  }

  async #findSources(): Promise<WrittenSdl> {
    if (this.#sources) return this.#sources;
    const { schemaFiles, contributions } = await loadSources(this.#options, this.report);
    const inline = inlineDefinitionsOf(contributions, this.#options, this.report);
    return (this.#sources = { files: schemaFiles, inline });
  }
}
