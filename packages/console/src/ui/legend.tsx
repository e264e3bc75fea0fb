import type { VNode } from 'preact';
import type { Picture } from '../map/canvas-map.ts';
import type { Thing } from '../map/frame.ts';
import { domainColour, FEW_DOMAINS, type Theme } from '../map/palette.ts';
import { isDown, type Link, linkName, type NetNode, type Network } from '../model/network.ts';

export function Swatch({ domain, theme }: { domain?: string; theme: Theme }): VNode {
  return <i class="swatch" style={{ background: domain && domainColour(domain, theme) }} />;
}

export function Legend({ world, drawing, theme, onReveal }: Picture & { onReveal(thing: Thing): void }): VNode | null {
  const { domains } = world.network;
  const listed = world.scene.discs.size === 0 && domains.size <= FEW_DOMAINS ? [...domains.values()] : [];
  const { lines, sources, leaves, missed } = drawing;
  const marks = Object.entries({
    source: sources.length > 0 && 'source',
    leaf: leaves.length > 0 && 'leaf',
    missed: missed?.length && 'not reached',
    hidden: lines.some(({ isHidden }) => isHidden) && 'hidden segment',
    backup: !drawing.notes && lines.some(({ tone }) => tone === 'backup') && 'backup',
    former: lines.some(({ tone }) => tone === 'former') && 'former route',
  }).filter(([, words]) => words);
  if (listed.length + marks.length === 0) return null;
  return (
    <ul class="legend card" aria-label="Legend">
      {listed.map(({ id, name }) => (
        <li key={id}>
          <button type="button" class="plain" onClick={() => onReveal({ kind: 'domain', id })}>
            <Swatch domain={id} theme={theme} />
            <bdi>{name}</bdi>
          </button>
        </li>
      ))}
      {marks.map(([mark, words]) => (
        <li key={mark}>
          <i class={`mark ${mark}`} />
          {words}
        </li>
      ))}
    </ul>
  );
}

export function Failures({
  network,
  onMark,
}: {
  network: Network;
  onMark(element: Link | NetNode, up: boolean): void;
}): VNode | null {
  const nodes = [...network.nodes.values()].filter(({ up }) => !up);
  const links = [...network.links.values()].filter(
    (link) => isDown(link) && !nodes.some(({ id }) => id === link.a || id === link.b),
  );
  const failed = [
    ...nodes.map((node) => [node.name, node] as const),
    ...links.map((link) => [linkName(network, link), link] as const),
  ];
  if (failed.length === 0) return null;
  return (
    <section class="failures card" aria-label="Down">
      <h2>Down</h2>
      <ul class="rows">
        {failed.map(([name, element]) => (
          <li key={'key' in element ? element.key : element.id}>
            <bdi>{name}</bdi>
            <button type="button" aria-label={`Restore ${name}`} onClick={() => onMark(element, true)}>
              Restore
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
