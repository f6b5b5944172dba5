import { randomUUID } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { searchParamsOf } from './decode-request.js';
import { addVary } from './headers.js';

/** Asked for as `?ide=main.js`, a URL that holds under any mount path and behind any proxy. */
const ASSET_TYPES = new Map([
  ['main.js', 'text/javascript'],
  ['main.css', 'text/css'],
  ['licenses.txt', 'text/plain'],
]);

/** Set by `graphfold dev`, for its workers and for the user's own app. */
export const DEV_VARIABLE = 'GRAPHFOLD_DEV';

const STATE = 'state.json';

/** GraphiQL, served from the endpoint's own URL. */
export class Ide {
  /** The page fetches the schema again when `run` changes. */
  readonly #state = JSON.stringify({ run: randomUUID(), isDev: DEV_VARIABLE in process.env });

  /** Undefined if this GET is not for the IDE. */
  serve(req: IncomingMessage, res: ServerResponse, acceptsHtml: boolean): Promise<void> | undefined {
    const name = fileFor(req, acceptsHtml);
    if (name !== STATE) return name === undefined ? undefined : serveFile(req, res, name);
    res.writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' }).end(this.#state);
    return Promise.resolve();
  }
}

/** The file of the IDE that a GET asks for, if it asks for one. */
function fileFor({ url }: IncomingMessage, acceptsHtml: boolean): string | undefined {
  const asset = url?.includes('ide=') ? searchParamsOf(url).get('ide') : null;
  if (asset !== null && (ASSET_TYPES.has(asset) || asset === STATE)) return asset;
  return acceptsHtml ? 'index.html' : undefined;
}

async function serveFile(req: IncomingMessage, res: ServerResponse, name: string): Promise<void> {
  const file = new URL(`../ide/${name}`, import.meta.url);
  const { size, mtimeMs } = await stat(file);
  const etag = `W/"${size}-${mtimeMs}"`;
  const bytes = req.headers['if-none-match'] === etag ? undefined : await readFile(file);
  addVary(res, 'Accept');
  res.writeHead(bytes ? 200 : 304, {
    'content-type': `${ASSET_TYPES.get(name) ?? 'text/html'}; charset=utf-8`,
    'cache-control': 'no-cache',
    // The page can send mutations with the visitor's cookies, so other sites may not frame it.
    'x-frame-options': 'SAMEORIGIN',
    etag,
  });
  res.end(bytes);
}
