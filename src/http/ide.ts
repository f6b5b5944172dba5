import { readFile, stat } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { searchParamsOf } from './decode-request.js';
import { addVary } from './respond.js';

/** Asked for as `?ide=main.js`, a URL that holds under any mount path and behind any proxy. */
const ASSET_TYPES = new Map([
  ['main.js', 'text/javascript'],
  ['main.css', 'text/css'],
  ['licenses.txt', 'text/plain'],
]);

/** The file of the IDE that a GET asks for, if it asks for one. */
export function ideFileFor({ url }: IncomingMessage, acceptsHtml: boolean): string | undefined {
  const asset = url?.includes('ide=') ? searchParamsOf(url).get('ide') : null;
  if (asset !== null && ASSET_TYPES.has(asset)) return asset;
  return acceptsHtml ? 'index.html' : undefined;
}

export async function serveIdeFile(req: IncomingMessage, res: ServerResponse, name: string): Promise<void> {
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
