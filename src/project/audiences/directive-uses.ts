import { Kind, print, type ConstArgumentNode, type ConstDirectiveNode, type ConstValueNode } from 'graphql';
import { parseFieldSet } from '../../sdl/field-set.js';
import { argumentsOfUse, localNamesOf, usesNamed, type Annotated } from '../../sdl/links.js';
import { nameOf, partsOf } from '../../sdl/nodes.js';
import type { HiddenNames } from './hidden-names.js';

const KNOWN = ['key', 'requires', 'provides', 'listSize', 'fromContext', 'cacheTag'];
/** The arguments in which directives, by custom, select fields. */
const SELECTING = /^(fields?|selectionSet)$/;

/** Takes the names of hidden parts out of the arguments of directives. */
export class UseEditor {
  readonly #hidden: HiddenNames;
  readonly #meanings: ReadonlyMap<string, string>;
  readonly #contextNames: readonly string[];

  constructor(hidden: HiddenNames, block: Annotated | undefined) {
    this.#hidden = hidden;
    this.#meanings = new Map(
      KNOWN.flatMap((known) => localNamesOf(known, block).map((name) => [name, known])),
    );
    this.#contextNames = localNamesOf('context', block);
  }

  /** The use as the audience may see it on the part at `at`, or undefined if it must go. */
  edit(use: ConstDirectiveNode, at: string): ConstDirectiveNode | undefined {
    const args: ConstArgumentNode[] = [];
    for (const argument of use.arguments ?? []) {
      const input = `@${nameOf(use)}(${nameOf(argument)}:)`;
      if (this.#hidden.has(input)) continue;
      if (this.#hidden.inValue(input, argument.value)) return undefined;
      const value = this.#editValue(argument.value, (text) => this.#editText(text, use, argument, at));
      if (value) args.push(value === argument.value ? argument : { ...argument, value });
      else if (nameOf(argument) !== 'slicingArguments') return undefined;
    }
    return { ...use, arguments: args };
  }

  #editValue(node: ConstValueNode, edit: (text: string) => string | undefined): ConstValueNode | undefined {
    if (node.kind === Kind.STRING) {
      const value = edit(node.value);
      return value === undefined ? undefined : { ...node, value };
    }
    if (node.kind !== Kind.LIST || node.values.length === 0) return node;
    const values = node.values.flatMap((item) => this.#editValue(item, edit) ?? []);
    return values.length > 0 ? { ...node, values } : undefined;
  }

  #editText(
    text: string,
    use: ConstDirectiveNode,
    argument: ConstArgumentNode,
    at: string,
  ): string | undefined {
    const hidden = this.#hidden;
    const [owner, result] = [at.split('.')[0]!, hidden.typeAt(at)];
    const name = nameOf(argument);
    const unless = (isHidden: boolean): string | undefined => (isHidden ? undefined : text);
    const selectsOn = (types: readonly string[], selection = text): boolean =>
      types.some((type) => this.#trim(selection, type) !== selection);
    const inArguments = ([first, ...rest]: readonly string[]): boolean =>
      hidden.inPath(`${at}(${first}:)`, rest);

    switch (`${this.#meanings.get(nameOf(use))}.${name}`) {
      case 'requires.fields':
        return this.#trim(text, owner);
      case 'provides.fields':
      case 'listSize.sizedFields':
        return this.#trim(text, result);
      case 'listSize.slicingArguments':
        return unless(inArguments(text.split('.')));
      case 'fromContext.field': {
        const [, context, selection = ''] = /^\s*\$(\w+)(.*)$/s.exec(text) ?? [];
        return unless(selectsOn(this.#typesOfContext(context), selection));
      }
      case 'cacheTag.format':
        return unless(
          [...text.matchAll(/\$(key|args)\.([\w.]+)/g)].some(([, source, dotted = '']) => {
            const path = dotted.split('.');
            return source === 'args'
              ? inArguments(path)
              : hidden.inPath(`${owner}.${path[0]}`, path.slice(1));
          }),
        );
      default: {
        // Part of a key is no key, and what part of another directive's selection would mean is unknown.
        const type = hidden.typeAt(`@${nameOf(use)}(${name}:)`);
        return unless((SELECTING.test(name) || type.endsWith('FieldSet')) && selectsOn([owner, result]));
      }
    }
  }

  #trim(text: string, type: string): string | undefined {
    const whole = parseFieldSet(text);
    const left = whole && this.#hidden.trim(whole, type);
    return left === whole
      ? text
      : left?.selections.map((node) => print(node).replace(/\n\s*/g, ' ')).join(' ');
  }

  #typesOfContext(name: string | undefined): string[] {
    return [...this.#hidden.elements]
      .filter(([, node]) =>
        usesNamed(this.#contextNames, partsOf(node)).some((use) => argumentsOfUse(use).name === name),
      )
      .map(([coordinate]) => coordinate);
  }
}
