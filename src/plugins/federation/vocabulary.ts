import {
  Kind,
  valueFromASTUntyped,
  type ArgumentNode,
  type DirectiveNode,
  type GraphQLSchema,
} from 'graphql';
import { SyntaxTree, type Problems } from '../../index.js';
import { didYouMean, isRecord, toList } from '../../plugin.js';
import { isSchemaBlock, nameOf } from './nodes.js';
import { LINK, VERSION_1, VERSION_2 } from './specification.js';

const FEDERATION_URL = /^https:\/\/specs\.apollo\.dev\/federation\/(.*?)\/?$/;

interface Annotated {
  readonly directives?: readonly DirectiveNode[] | undefined;
}

export function argumentOf(use: DirectiveNode, name: string): ArgumentNode | undefined {
  return use.arguments?.find((argument) => nameOf(argument) === name);
}

export function valueOf(use: DirectiveNode, name: string): unknown {
  const argument = argumentOf(use, name);
  return argument && valueFromASTUntyped(argument.value);
}

export function federationLinksOf(tree: SyntaxTree): DirectiveNode[] {
  const uses = tree.ast.definitions.find(isSchemaBlock)?.directives ?? [];
  return uses.filter((use) => nameOf(use) === 'link' && FEDERATION_URL.test(String(valueOf(use, 'url'))));
}

/** Such as `v2.3`. */
export function versionOf(link: DirectiveNode): string {
  return FEDERATION_URL.exec(String(valueOf(link, 'url')))?.[1] ?? '';
}

function importsOf(link: DirectiveNode): readonly unknown[] {
  return toList(valueOf(link, 'import') ?? []);
}

/** Equal for two links that differ only in their imports. */
export function targetOf(link: DirectiveNode): string {
  const others = (link.arguments ?? []).map(nameOf).filter((name) => name !== 'url' && name !== 'import');
  const url = String(valueOf(link, 'url')).replace(/\/$/, '');
  return JSON.stringify([url, others.sort().map((name) => [name, valueOf(link, name)])]);
}

/** The names that federation's directives and scalars have in one subgraph, after its imports and renames. */
export class Vocabulary {
  readonly #link: DirectiveNode | undefined;
  readonly #imported = new Map<string, { readonly as: string; readonly link: DirectiveNode }>();

  constructor(tree: SyntaxTree, problems?: Problems) {
    const links = federationLinksOf(tree);
    this.#link = links[0];
    if (!this.#link) return;
    if (new Set(links.map(targetOf)).size > 1)
      problems?.error(
        'Federation is linked in different ways.',
        links,
        'Give each @link the same "url", "as" and "for".',
      );
    const version = versionOf(this.#link);
    if (!/^v2\.\d+$/.test(version)) {
      problems?.error(
        `There is no federation version "${version}" to link.`,
        [this.#link],
        'Link v2.x, or leave @link out for version 1.',
      );
    }
    for (const link of links) for (const entry of importsOf(link)) this.#import(entry, link, problems);
  }

  static of({ astNode }: GraphQLSchema): Vocabulary {
    return new Vocabulary(SyntaxTree.from({ kind: Kind.DOCUMENT, definitions: astNode ? [astNode] : [] }));
  }

  /** `@key` may be `@key`, `@federation__key` or `@primaryKey`. */
  localName(element: string): string {
    if (!this.#link) return element.startsWith('@') ? element : `_${element}`;
    const namespace = valueOf(this.#link, 'as');
    return (
      this.#imported.get(element)?.as ??
      element.replace(/^@?/, `$&${typeof namespace === 'string' ? namespace : 'federation'}__`)
    );
  }

  /** The list of imports that names this element, if one does. */
  importOf(element: string): ArgumentNode | undefined {
    const link = this.#imported.get(element)?.link;
    return link && argumentOf(link, 'import');
  }

  usesOf(element: string, node: Annotated | null | undefined): DirectiveNode[] {
    const name = this.localName(element).slice(1);
    return node?.directives?.filter((use) => nameOf(use) === name) ?? [];
  }

  /** The keys by which other subgraphs may ask this one for the type. */
  resolvableKeysOf(node: Annotated | null | undefined): DirectiveNode[] {
    return this.usesOf('@key', node).filter((key) => valueOf(key, 'resolvable') !== false);
  }

  /** SDL by local name. */
  get definitions(): Map<string, string> {
    const elements = [...(this.#link ? VERSION_2 : VERSION_1)].map(([element, rest]) => {
      const name = this.localName(element);
      const sdl = `${name.startsWith('@') ? 'directive' : 'scalar'} ${name}${rest}`;
      return [name, sdl.replace(/<(\w+)>/g, (_match, other: string) => this.localName(other))] as const;
    });
    return new Map([...(this.#link ? LINK : []), ...elements]);
  }

  #import(entry: unknown, link: DirectiveNode, problems: Problems | undefined): void {
    const { name, as = name } = isRecord(entry) ? entry : { name: entry, as: entry };
    const place = [argumentOf(link, 'import')];
    if (typeof name !== 'string' || !VERSION_2.has(name)) {
      const text = JSON.stringify(name ?? entry);
      problems?.error(
        `Federation has no ${text} to import.`,
        place,
        didYouMean(String(name), VERSION_2.keys(), 'Remove it.'),
      );
    } else if (
      typeof as !== 'string' ||
      !/^@?[A-Za-z_]\w*$/.test(as) ||
      as.startsWith('@') !== name.startsWith('@')
    ) {
      problems?.error(
        `${name} cannot be imported as ${JSON.stringify(as)}.`,
        place,
        'Give a GraphQL name, with "@" for a directive.',
      );
    } else {
      const earlier = this.#imported.get(name);
      if (earlier && earlier.link !== link && earlier.as !== as) {
        problems?.error(
          `${name} is imported as both ${earlier.as} and ${as}.`,
          [argumentOf(earlier.link, 'import'), ...place],
          'Give it one name in all files.',
        );
      }
      this.#imported.set(name, { as, link });
    }
  }
}
