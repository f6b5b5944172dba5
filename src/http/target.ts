/** The path of a request's target, without a final slash. A proxy may send a whole URL (RFC 9112, 3.2.2). */
export function pathOf(target = ''): string {
  return target === '/' ? '' : target.replace(/^https?:\/\/[^/?]*/i, '').replace(/\/?(\?.*)?$/, '');
}
