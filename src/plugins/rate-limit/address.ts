import { isIPv6 } from 'node:net';

/** What one client is taken to hold: an IPv4 address, or the /56 that providers commonly give a customer. */
export function networkOf(given: string): string {
  if (!given.includes(':')) return given;
  // Some proxies add the port, which is new for every connection.
  const address = (/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(given)?.slice(1).join('') ?? given).split(
    '%',
  )[0]!;
  const mapped = /^::ffff:([\d.]+)$/.exec(address);
  if (mapped) return mapped[1]!;
  if (!isIPv6(address)) return address;
  const groups = groupsOf(address);
  const head = groups.slice(0, 6).join();
  // IPv4 in other spellings, and behind NAT64.
  if (head === '0,0,0,0,0,65535' || head === '100,65435,0,0,0,0')
    return groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 255])
      .join('.');
  return [...groups.slice(0, 3), groups[3]! >> 8].join(':');
}

function groupsOf(address: string): number[] {
  // A URL writes every address in hexadecimal alone.
  const halves = new URL(`http://[${address}]`).hostname.slice(1, -1).split('::');
  const [left = [], right = []] = halves.map((half) => (half ? half.split(':') : []));
  const zeros = Array<string>(8 - left.length - right.length).fill('0');
  return [...left, ...zeros, ...right].map((group) => parseInt(group, 16));
}
