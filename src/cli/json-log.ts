import type { IncomingMessage } from 'node:http';
import { inspect } from 'node:util';
import type { RequestHandler } from 'express';
import type { Options } from '../api/options.js';
import { escapeControls } from '../errors/log.js';
import type { Plugin } from '../hooks/plugin.js';
import { messageOf } from '../values/describe.js';

/** One JSON line on stdout for each operation and each error. Queries and variables may hold secrets, and stay out. */
export class JsonLog {
  readonly #seen = new WeakSet<IncomingMessage>();

  write(level: 'info' | 'warn' | 'error', event: string, details: object): void {
    const line = JSON.stringify({ time: new Date().toISOString(), level, event, ...details });
    process.stdout.write(`${escapeControls(line)}\n`);
  }

  addTo(options: Options): Options {
    const onError: Options['onError'] = (error, details) => {
      this.write('error', 'error', { ...details, message: messageOf(error), stack: inspect(error) });
      return options.onError?.(error, details);
    };
    return { ...options, onError, plugins: [...(options.plugins ?? []), this.#plugin] };
  }

  /** For the requests that are refused before they are an operation, such as one with a bad token. */
  readonly middleware: RequestHandler = (req, res, next) => {
    res.once('finish', () => {
      if (res.statusCode >= 400 && !this.#seen.has(req))
        this.write('warn', 'refusal', { method: req.method, status: res.statusCode, ip: req.ip });
    });
    next();
  };

  readonly #plugin: Plugin = {
    name: 'log',
    onOperation: ({ type, name, req, startTime }) => {
      this.#seen.add(req);
      const { ip } = req as { ip?: string };
      return {
        end: ({ errors = [] }) => {
          const ms = Math.round((performance.now() - startTime) * 10) / 10;
          const distinct = (key: string): unknown[] =>
            [...new Set(errors.flatMap(({ extensions }) => extensions?.[key] ?? []))].slice(0, 20);
          const failures = errors.length > 0 && { codes: distinct('code'), ids: distinct('id') };
          this.write(failures ? 'warn' : 'info', 'operation', {
            type,
            name: name?.slice(0, 200),
            ms,
            ip,
            errors: errors.length,
            ...failures,
          });
        },
      };
    },
  };
}
