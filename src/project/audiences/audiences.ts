import {
  isInputType,
  isNonNullType,
  Kind,
  validateSchema,
  type ASTNode,
  type GraphQLSchema,
  type InputValueDefinitionNode,
} from 'graphql';
import type { Report } from '../../diagnostics/report.js';
import { setWholeOf } from '../../graphql/whole-schema.js';
import type { ProjectBuild } from '../../hooks/build.js';
import type { CheckedDocument } from '../../sdl/build.js';
import { literalProblem } from '../../sdl/literals.js';
import { declaredName } from '../../sdl/nodes.js';
import { allParts } from './parts.js';
import { pruneSchema } from './prune.js';
import { warnOfLostFederation } from './subgraph-warnings.js';
import {
  audienceNamesIn,
  audiencesOf,
  describeAudience,
  hiddenFrom,
  VISIBLE,
  type Part,
} from './visibility.js';

export interface Audiences {
  /** For every audience that the SDL does not name. */
  readonly public: GraphQLSchema;
  readonly named: ReadonlyMap<string, GraphQLSchema>;
}

/** Undefined if nothing is hidden from anyone. */
export function buildAudiences(
  schema: GraphQLSchema,
  document: CheckedDocument,
  build: ProjectBuild,
  report: Report,
): Audiences | undefined {
  if (!document.definitions.some((node) => declaredName(node) === `@${VISIBLE}`)) return undefined;
  const names = audienceNamesIn(document.definitions);
  if (!names) return undefined;
  if (!allParts(schema).some(([part]) => audiencesOf(part))) {
    report.error(
      '"transform" returned a schema without its @visible marks.',
      [],
      'Keep the astNode of each type and field.',
    );
  }
  return {
    public: schemaFor(undefined, schema, document, build, report),
    named: new Map([...names].map((name) => [name, schemaFor(name, schema, document, build, report)])),
  };
}

function schemaFor(
  audience: string | undefined,
  whole: GraphQLSchema,
  document: CheckedDocument,
  build: ProjectBuild,
  report: Report,
): GraphQLSchema {
  const who = describeAudience(audience);
  const hidden = hiddenFrom(audience, whole, (part, soFar) => {
    if (!build.guards.readsHidden(part, soFar)) return false;
    const node = inputNodeOf(part);
    // Such an argument is the field's whole purpose, as in a look-up by a secret token.
    if (!node || !isNonNullType(part.type) || node.defaultValue) return true;
    report.warn(
      `For ${who}: "${part.name}" compares a hidden field, but is required.`,
      [node],
      'Hide its own field too, unless that is intended.',
    );
    return false;
  });
  const schema = pruneSchema(whole, hidden);
  setWholeOf(schema, whole);
  build.claim(schema);
  build.guards.traces.adopt(schema);
  const complain = (message: string, nodes: readonly (ASTNode | undefined)[] | undefined): void => {
    report.error(`For ${who}: ${message}`, nodes, 'Change @visible so that what is left can stand alone.');
  };

  for (const error of validateSchema(schema)) {
    if (!error.message.includes('invalid default value')) complain(error.message, error.nodes);
  }
  for (const [part, coordinate, owners] of allParts(whole)) {
    const node = inputNodeOf(part);
    const isRequired = node && isNonNullType(part.type) && !node.defaultValue;
    if (isRequired && hidden.has(part) && !owners.some((owner) => hidden.has(owner))) {
      complain(`${coordinate} is required but hidden.`, [node]);
    }
  }
  for (const [part, coordinate] of allParts(schema)) {
    const literal = inputNodeOf(part)?.defaultValue;
    if (literal && isInputType(part.type) && literalProblem(literal, part.type, report)) {
      complain(`The default of ${coordinate} is hidden.`, [literal]);
    }
  }
  warnOfLostFederation(who, schema, whole, document, report);
  return schema;
}

function inputNodeOf({ astNode }: Part): InputValueDefinitionNode | undefined {
  const node = astNode as ASTNode | null | undefined;
  return node?.kind === Kind.INPUT_VALUE_DEFINITION ? node : undefined;
}
