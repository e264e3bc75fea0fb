import { markupText, type Picture } from './picture.ts';

const KEYS = {
  graph: { description: 'string', cost: 'double' },
  node: { label: 'string', domain: 'string', role: 'string', Latitude: 'double', Longitude: 'double' },
  edge: { hidden: 'boolean', pathKey: 'int', pceId: 'string', backup: 'boolean' },
} as const;

function data(values: Readonly<Record<string, string | number | boolean | undefined>>): string {
  return Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : [`<data key="${key}">${markupText(String(value))}</data>`]))
    .join('');
}

export function graphmlOf({ nodes, trees }: Picture): string {
  const [{ caption, cost }] = trees;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ...Object.entries(KEYS).flatMap(([scope, keys]) =>
      Object.entries(keys).map(
        ([key, type]) => `  <key id="${key}" for="${scope}" attr.name="${key}" attr.type="${type}"/>`,
      ),
    ),
    '  <graph edgedefault="directed">',
    `    ${data({ description: caption, cost: Number.isFinite(cost) ? cost : undefined })}`,
    ...[...nodes.values()].map(
      ({ id, name, domain, role, lat, lon }) =>
        `    <node id="${markupText(id)}">${data({ label: name, domain, role, Latitude: lat, Longitude: lon })}</node>`,
    ),
    ...trees.flatMap(({ links, isBackup }) =>
      links.map(({ from, to, key }) => {
        const values = data({ hidden: !!key, pathKey: key?.key, pceId: key?.pceId, backup: isBackup || undefined });
        return `    <edge source="${markupText(from)}" target="${markupText(to)}">${values}</edge>`;
      }),
    ),
    '  </graph>',
    '</graphml>',
  ].join('\n');
}
