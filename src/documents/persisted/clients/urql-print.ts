import { Kind, print, type ASTNode, type DocumentNode } from 'graphql';

const MAX_FIELD_LENGTH = 80;
/** What urql takes for a string. That is everything from the first block string to the end of the last. */
const STRING = /("""[^]*"""|"(?:\\.|[^"])*")/;

/** The very text that urql hashes. It has a printer of its own, which differs from graphql's 16 and 17. */
export function printAsUrql({ definitions }: DocumentNode): string {
  const parts = printAll(definitions, '\n\n', '\n').split(STRING);
  // Between strings it drops blank lines, and it breaks the line before each string.
  return parts
    .map((part, index) => (index % 2 === 1 ? part : part.replace(/\n+|$/g, '\n')))
    .join('')
    .trim();
}

function printAll(nodes: readonly ASTNode[] | undefined, separator: string, newline: string): string {
  return (nodes ?? []).map((node) => printNode(node, newline)).join(separator);
}

/** `newline` is a line break with the indentation of the node's own line. */
function printNode(node: ASTNode, newline: string): string {
  const inner = `${newline}  `;
  const one = (child: ASTNode | undefined): string => (child ? printNode(child, newline) : '');
  const list = (children: readonly ASTNode[] | undefined): string => printAll(children, ', ', newline);
  const call = (name: string, children: readonly ASTNode[] | undefined): string =>
    children?.length ? `${name}(${list(children)})` : name;
  const words = (...items: (string | undefined)[]): string => items.filter(Boolean).join(' ');
  const directives = 'directives' in node ? printAll(node.directives, ' ', newline) : '';
  const selections = 'selectionSet' in node ? one(node.selectionSet) : '';
  const description = 'description' in node ? one(node.description) : '';
  const heading = description && `${description}\n`;

  switch (node.kind) {
    case Kind.OPERATION_DEFINITION:
      return (
        heading +
        words(node.operation, call(one(node.name), node.variableDefinitions), directives, selections)
      );
    case Kind.FRAGMENT_DEFINITION:
      return (
        heading + words('fragment', one(node.name), 'on', one(node.typeCondition), directives, selections)
      );
    case Kind.VARIABLE_DEFINITION:
      return words(
        description,
        `${one(node.variable)}:`,
        one(node.type),
        node.defaultValue && `= ${one(node.defaultValue)}`,
        directives,
      );
    case Kind.SELECTION_SET:
      return `{${inner}${printAll(node.selections, inner, inner)}${newline}}`;
    case Kind.FIELD: {
      const name = words(node.alias && `${node.alias.value}:`, node.name.value);
      const line = call(name, node.arguments);
      const isLong = line !== name && line.length > MAX_FIELD_LENGTH;
      return words(
        isLong ? `${name}(${inner}${printAll(node.arguments, inner, inner)}${newline})` : line,
        directives,
        selections,
      );
    }
    case Kind.FRAGMENT_SPREAD:
      return words(`...${node.name.value}`, directives);
    case Kind.INLINE_FRAGMENT:
      return words('...', node.typeCondition && `on ${one(node.typeCondition)}`, directives, selections);
    case Kind.DIRECTIVE:
      return call(`@${node.name.value}`, node.arguments);
    case Kind.ARGUMENT:
    case Kind.OBJECT_FIELD:
      return `${node.name.value}: ${one(node.value)}`;
    case Kind.LIST:
      return `[${list(node.values)}]`;
    case Kind.OBJECT:
      return `{${list(node.fields)}}`;
    case Kind.STRING:
      return node.block
        ? `"""\n${node.value.replaceAll('"""', '\\"""')}\n"""`.replaceAll('\n', newline)
        : JSON.stringify(node.value);
    default:
      return print(node);
  }
}
