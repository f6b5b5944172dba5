import assert from 'node:assert/strict';

/**
 * What the page asks of its reader, in order:
 * - A `sh` block is a command, and a `text` block after it is all that it prints. `...` stands for any text.
 * - Any other block is a file, which its first line names.
 * - Before a command, "second terminal" makes it a server, and "`Reloaded.`" waits for the server to say so.
 * - "Ctrl-C" stops the server.
 */
export function stepsOf(page) {
  const steps = [];
  for (const [, prose, language, text] of page.matchAll(/([^]*?)^```(.*)\n([^]*?)^```$/gm)) {
    if (prose.includes('Ctrl-C')) steps.push({ kind: 'stop' });
    if (prose.includes('`Reloaded.`')) steps.push({ kind: 'reload' });
    if (language === 'sh') {
      steps.push({ kind: prose.includes('second terminal') ? 'serve' : 'run', text });
    } else if (language === 'text') {
      assert.match(steps.at(-1).kind, /run|serve/, `No command prints this:\n${text}`);
      steps.at(-1).prints = text;
    } else {
      const [, name] = /^(?:#|\/\/) (\S+)\n/.exec(text) ?? assert.fail(`No file is named:\n${text}`);
      steps.push({ kind: 'write', name, text });
    }
  }
  return steps;
}

/** Blank lines do not count, nor do an event stream's pings, which come at any time, unless one is expected. */
export function isAsPrinted(output, expected) {
  const linesOf = (text) => text.split('\n').filter((line) => line.trim() !== '');
  const wanted = linesOf(expected);
  const lines = linesOf(output).filter((line, index) => line !== ':' || wanted[index] === ':');
  const escaped = (text) => text.replace(/[^\w\s]/gu, (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`);
  const pattern = wanted.map((line) =>
    line === '...' ? '(.*\n)*' : `${line.split('...').map(escaped).join('.*')}\n`,
  );
  return new RegExp(`^${pattern.join('')}$`, 'u').test(`${lines.join('\n')}\n`);
}
