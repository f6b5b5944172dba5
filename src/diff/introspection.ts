import {
  buildClientSchema,
  parse,
  printSchema,
  visit,
  type DefinitionNode,
  type IntrospectionQuery,
} from 'graphql';
import type { Report } from '../diagnostics/report.js';
import { readText } from '../files/read-text.js';
import type { Declaration } from '../sdl/nodes.js';
import { messageOf } from '../values/describe.js';

/** The definitions behind an introspection result, with or without its `data` wrapper. They have no places. */
export function readIntrospection(path: string, report: Report): readonly DefinitionNode[] {
  const { file, text, isCertain } = readText(path, report);
  if (!isCertain) return [];
  try {
    const json = JSON.parse(text) as IntrospectionQuery & { data?: IntrospectionQuery };
    return parse(printSchema(buildClientSchema(json.data ?? json)), { noLocation: true }).definitions;
  } catch (error) {
    report.error(`${file} is not an introspection result: ${messageOf(error).slice(0, 200)}`, [{ file }]);
    return [];
  }
}

/** Without the directive uses that introspection cannot show, so that they are not taken for changes. */
export function asIntrospected(declarations: readonly Declaration[]): Declaration[] {
  return declarations.map((node) =>
    visit(node, {
      Directive: ({ name }) => (/^(deprecated|specifiedBy|oneOf)$/.test(name.value) ? undefined : null),
    }),
  );
}
