// What the code that the hooks generate calls, on the main thread.
import { createRequire, Module } from 'node:module';
import { Report } from '../../diagnostics/report.js';
import { readText } from '../../files/read-text.js';
import { entryFile } from '../import-graph.js';

type Exports = Record<string, unknown>;

export function scopeOf(path: string): { readonly require: NodeJS.Require; readonly module: Module } {
  const module = Object.assign(new Module(path), { filename: path });
  const require = createRequire(path);
  if (path === entryFile()) require.main = module;
  return { require, module };
}

export function load(path: string): unknown {
  return createRequire(path)(path);
}

/** What `import * as` gives for a CommonJS export, as TypeScript's `esModuleInterop` has it. */
export function namespaceOf(value: unknown): Exports {
  const holder = Object(value) as Exports;
  const namespace = Object.create(Object.getPrototypeOf(holder) as object | null) as Exports;
  if (!holder.__esModule || !('default' in holder))
    Object.defineProperty(namespace, 'default', { value, enumerable: !holder.__esModule });
  for (const name of holder === value ? Object.getOwnPropertyNames(holder) : []) {
    if (Object.hasOwn(namespace, name)) continue;
    const { enumerable } = Object.getOwnPropertyDescriptor(holder, name)!;
    Object.defineProperty(namespace, name, { get: () => holder[name], enumerable });
  }
  return namespace;
}

export function readSdl(path: string): string {
  const report = new Report();
  const { text } = readText(path, report);
  if (report.hasErrors) throw new Error(report.diagnostics[0]?.message);
  return text;
}
