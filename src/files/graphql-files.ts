export function isGraphQLFile(name: string): boolean {
  // "._x" is a macOS resource fork, and ".#x" an Emacs lock.
  return /\.(graphqls?|gql)$/i.test(name) && !/^\.[_#]/.test(name);
}
