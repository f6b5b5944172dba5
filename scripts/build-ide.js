import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

// GraphiQL inlines 400 kB of fonts, for which it names fallbacks.
const withoutFonts = {
  name: 'without-fonts',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.css$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/@font-face\s*\{[^}]*\}/g, ''),
      loader: 'css',
    })),
};

function licenceOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file && !license) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  const text = file
    ? readFileSync(join(folder, file), 'utf8').trim()
    : `${license} licence. Copyright ${author?.name ?? author ?? `the authors of ${name}`}.`;
  return `${name} ${version}\n\n${text}\n`;
}

export async function buildIde(outdir) {
  const { metafile } = await build({
    entryPoints: ['ide/main.js'],
    outdir,
    bundle: true,
    minify: true,
    metafile: true,
    target: 'es2022',
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [withoutFonts],
  });
  copyFileSync('ide/index.html', join(outdir, 'index.html'));
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const licences = [...new Set(packages)].sort().map(licenceOf);
  writeFileSync(join(outdir, 'licenses.txt'), licences.join(`\n${'-'.repeat(80)}\n\n`));
}
