import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** A page in the Chromium that is on PATH or in CHROMIUM, with what it requests and complains of. */
export async function openPage(t) {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error('These tests need chromium on PATH, or its path in CHROMIUM.');
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 560 } });
  const [requests, complaints] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  const runQuery = async (text) => {
    await page
      .locator('.graphiql-query-editor .CodeMirror')
      .evaluate((editor, query) => editor.CodeMirror.setValue(query), text);
    // The editor passes its text on after a pause.
    await page.waitForTimeout(300);
    await page.locator('.graphiql-execute-button').click();
  };
  const resultShows = (text) => page.locator('.result-window', { hasText: text }).waitFor();
  return { page, requests, complaints, runQuery, resultShows };
}
