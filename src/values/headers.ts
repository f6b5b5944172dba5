import type { ServerResponse } from 'node:http';

/** Cookies add up, whoever sets them. Any other header has the value that it was given last. */
export function setHeader(res: ServerResponse, name: string, value: string | readonly string[]): void {
  if (name.toLowerCase() !== 'set-cookie') res.setHeader(name, value);
  else res.setHeader(name, [...new Set([res.getHeader(name) ?? [], value].flat().map(String))]);
}
