import type { ServerResponse } from 'node:http';
import type { GraphQLResponse } from '../errors/response.js';
import { setHeader } from '../values/headers.js';

export function setHeaders(res: ServerResponse, headers: GraphQLResponse['headers']): void {
  for (const [name, value] of Object.entries(headers ?? {})) setHeader(res, name, value);
}

export function addVary(res: ServerResponse, name: string): void {
  const earlier = res.getHeader('vary');
  res.setHeader('vary', earlier ? `${String(earlier)}, ${name}` : name);
}
