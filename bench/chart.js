const WIDTH = 400;
const ROW = 20;
const LABELS = 140;

/** One panel of bars for each request, as SVG. `rates` is request to server to requests a second. */
export function chartOf(rates) {
  const height = (Object.keys(Object.values(rates)[0]).length + 2) * ROW;
  const panels = Object.entries(rates).map(([request, byServer], index) => {
    const most = Math.max(...Object.values(byServer));
    const bars = Object.entries(byServer).map(([server, rate], row) => {
      const [y, length] = [(row + 1.4) * ROW, Math.round((rate / most) * (WIDTH - LABELS - 60))];
      const colour = server.startsWith('graphfold') ? '#0969da' : '#afb8c1';
      return `<text x="${LABELS - 6}" y="${y + 11}" text-anchor="end">${server}</text><rect x="${LABELS}" y="${y}" width="${length}" height="14" fill="${colour}"/><text x="${LABELS + length + 5}" y="${y + 11}">${Math.round(rate).toLocaleString('en')}</text>`;
    });
    const title = `<text x="${LABELS}" y="${ROW}" font-weight="bold">${request}: requests a second</text>`;
    return `<g transform="translate(${(index % 2) * WIDTH} ${Math.floor(index / 2) * height})">\n${[title, ...bars].join('\n')}\n</g>`;
  });
  const size = `width="${2 * WIDTH}" height="${Math.ceil(panels.length / 2) * height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">\n<rect ${size} fill="#fff"/>\n${panels.join('\n')}\n</svg>\n`;
}
