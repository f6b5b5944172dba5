import type { Subject } from './subject.js';

/** A field that gives pages of `target`, with the arguments that its type can serve. */
export function listField(name: string, target: Subject, directives: string): string {
  const choices = [
    ...(target.hasFilter ? [`where: ${target.name}Filter`] : []),
    ...(target.hasOrder ? [`orderBy: [${target.name}Order!]`] : []),
  ];
  const [paging, type] = target.hasConnection
    ? ['first: Int = 25, after: String, last: Int, before: String, offset: Int', `${target.name}Connection!`]
    : ['first: Int = 25, offset: Int', `[${target.name}!]!`];
  const lines = [choices.join(', '), paging].filter((line) => line !== '');
  return `${name}(\n${lines.map((line) => `  ${line}\n`).join('')}): ${type} ${directives}`;
}
