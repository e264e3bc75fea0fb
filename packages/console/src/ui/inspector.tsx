import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Thing } from '../map/frame.ts';
import type { Theme } from '../map/palette.ts';
import {
  type Domain,
  domainNameIn,
  isDown,
  type Link,
  linkName,
  type NetNode,
  type Network,
  nameIn,
} from '../model/network.ts';
import { type Draft, toggled, withSource } from '../model/request.ts';
import { counted, domainNumber, figure, rate } from '../model/words.ts';
import { Swatch } from './legend.tsx';
import { Facts } from './parts.tsx';

interface InspectorProps {
  readonly thing: Thing;
  readonly network: Network;
  readonly draft: Draft;
  readonly theme: Theme;
  readonly isInLab: boolean;
  onEdit(draft: Draft): void;
  onMark(element: Link | NetNode, up: boolean): void;
  onReveal(thing: Thing): void;
  onClose(): void;
}

function Exclude({ resource, draft, onEdit }: InspectorProps & { resource: string }): VNode {
  return (
    <button type="button" onClick={() => onEdit({ ...draft, exclude: toggled(draft.exclude, resource) })}>
      {draft.exclude.includes(resource) ? 'Allow' : 'Exclude'}
    </button>
  );
}

function Mark({ element, isInLab, onMark }: InspectorProps & { element: Link | NetNode }): VNode {
  const [what, isUp] = 'arcs' in element ? ['link', !isDown(element)] : ['node', element.up];
  const words = isUp ? (isInLab ? `Fail ${what}` : `Mark ${what} down`) : `Restore ${what}`;
  return (
    <button type="button" class={isUp ? 'danger' : ''} onClick={() => onMark(element, !isUp)}>
      {words}
    </button>
  );
}

function NodeDetails({ node, ...props }: InspectorProps & { node: NetNode }): VNode {
  const { network, draft, onEdit, onReveal } = props;
  const { id, domain, lat, lon } = node;
  const links = [...network.links.values()].filter(({ a, b }) => a === id || b === id);
  return (
    <>
      <Facts>
        {[
          ['Router id', id],
          ['Domain', domainNameIn(network, domain)],
          ['Position', lat === undefined ? 'unknown' : `${lat}, ${lon}`],
        ]}
      </Facts>
      <div class="actions">
        <button type="button" onClick={() => onEdit(withSource(draft, id))}>
          Make source
        </button>
        <button
          type="button"
          disabled={draft.source === id}
          onClick={() => onEdit({ ...draft, leaves: toggled(draft.leaves, id) })}
        >
          {draft.leaves.includes(id) ? 'Remove leaf' : 'Add leaf'}
        </button>
        <Exclude {...props} resource={id} />
        {network.domains.get(domain)?.isOpen && <Mark {...props} element={node} />}
      </div>
      <ul class="rows" aria-label="Links">
        {links.map((link) => (
          <li key={link.key}>
            <button type="button" class="plain" onClick={() => onReveal({ kind: 'link', id: link.key })}>
              to <bdi>{nameIn(network, link.a === id ? link.b : link.a)}</bdi>
            </button>
            <small>{isDown(link) ? 'down' : link.isPeering ? 'peering' : link.arcs[0]?.metric}</small>
          </li>
        ))}
      </ul>
    </>
  );
}

function LinkDetails({ link, ...props }: InspectorProps & { link: Link }): VNode {
  return (
    <>
      {link.arcs.length === 0 && <p class="hint">This view knows only that the peering exists.</p>}
      {link.arcs.map(({ from, interface: id, metric, delayUs, bandwidth, reserved, up }) => (
        <Facts key={`${from} ${id}`}>
          {[
            ['From', `${nameIn(props.network, from)}${up ? '' : ' (down)'}`],
            ['Metric', `${figure(metric)}${delayUs === undefined ? '' : ` · ${figure(delayUs)} µs`}`],
            ['Reserved', `${rate(reserved)}${bandwidth === undefined ? '' : ` of ${rate(bandwidth)}`}`],
          ]}
        </Facts>
      ))}
      <div class="actions">
        {link.arcs.length > 0 && <Mark {...props} element={link} />}
        <Exclude {...props} resource={`link:${link.a},${link.b}`} />
      </div>
    </>
  );
}

function DomainDetails({ domain, ...props }: InspectorProps & { domain: Domain }): VNode {
  const { id, isOpen, isAway, prefixes } = domain;
  if (id.startsWith('?')) return <p class="hint">Only a route tells of this domain.</p>;
  const count = [...props.network.nodes.values()].filter((node) => node.domain === id).length;
  return (
    <>
      <Facts>
        {[
          ['Domain', domainNumber(id)],
          ['Interior', isOpen ? counted(count, 'node') : `hidden, but for ${counted(count, 'node')}`],
          ['Prefixes', prefixes.join(', ')],
          ['PCE', isAway && 'not connected'],
        ]}
      </Facts>
      <div class="actions">
        <Exclude {...props} resource={`domain:${id}`} />
      </div>
    </>
  );
}

export function Inspector(props: InspectorProps): VNode | null {
  const { thing, network, theme, onClose } = props;
  const card = useRef<HTMLElement>(null);
  useLayoutEffect(() => card.current?.focus(), [thing]);
  const node = thing.kind === 'node' ? network.nodes.get(thing.id) : undefined;
  const link = thing.kind === 'link' ? network.links.get(thing.id) : undefined;
  const domain = thing.kind === 'domain' ? network.domains.get(thing.id) : undefined;
  const title = link ? linkName(network, link) : (node ?? domain)?.name;
  if (title === undefined) return null;
  return (
    <section ref={card} class="inspector card" aria-label="Details" tabIndex={-1}>
      <h2>
        {!link && <Swatch domain={node?.domain ?? thing.id} theme={theme} />}
        <bdi>{title}</bdi>
      </h2>
      {node && <NodeDetails {...props} node={node} />}
      {link && <LinkDetails {...props} link={link} />}
      {domain && <DomainDetails {...props} domain={domain} />}
      <button type="button" class="plain close" aria-label="Close" onClick={onClose}>
        ×
      </button>
    </section>
  );
}
