import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Point } from '../layout/scene.ts';
import { CanvasMap, type Picture } from '../map/canvas-map.ts';
import type { Thing } from '../map/frame.ts';
import { domainNameIn, isDown, linkName, type Network } from '../model/network.ts';
import type { Draft } from '../model/request.ts';
import { counted, domainNumber } from '../model/words.ts';
import { Finder } from './finder.tsx';

const PAN = 80;
const ZOOM = 1.5;

const KEYS: Readonly<Record<string, ((map: CanvasMap) => void) | undefined>> = {
  ArrowLeft: (map) => map.pan(-PAN, 0),
  ArrowRight: (map) => map.pan(PAN, 0),
  ArrowUp: (map) => map.pan(0, -PAN),
  ArrowDown: (map) => map.pan(0, PAN),
  '+': (map) => map.zoomBy(ZOOM),
  '=': (map) => map.zoomBy(ZOOM),
  '-': (map) => map.zoomBy(1 / ZOOM),
  '0': (map) => map.fit(),
};

interface MapProps {
  readonly picture: Picture;
  readonly selected?: Thing;
  /** The map goes to each new one. */
  readonly revealed?: Thing;
  /** The map goes to the routes when this changes to a value. */
  readonly subject?: string;
  /** What a click would do. */
  readonly clicks: { readonly picks?: Draft; readonly fails: boolean };
  readonly children: ComponentChildren;
  onClick(thing: Thing | undefined): void;
  onFind(thing: Thing): void;
  onInspect(thing: Thing | undefined): void;
}

function tipOf(
  network: Network,
  { kind, id }: Thing,
  { picks, fails }: MapProps['clicks'],
): (string | false | undefined)[] {
  const [node, link] = [network.nodes.get(id), network.links.get(id)];
  if (kind === 'node' && node) {
    const isPicked = picks?.source === id || picks?.leaves.includes(id);
    const action = isPicked ? 'take it off' : picks?.source === undefined ? 'make it the source' : 'add it as a leaf';
    return [node.name, `${domainNameIn(network, node.domain)} · ${id}`, picks && `Click to ${action}`];
  }
  if (kind !== 'link' || !link) return [domainNameIn(network, id), !id.startsWith('?') && domainNumber(id)];
  const [arc] = link.arcs;
  return [
    linkName(network, link),
    `${link.isPeering ? 'peering' : 'link'}${arc ? ` · metric ${arc.metric}` : ''}`,
    arc && fails && `Click to ${isDown(link) ? 'restore' : 'fail'} it`,
  ];
}

export function MapView({
  picture,
  selected,
  revealed,
  subject,
  clicks,
  children,
  onClick,
  onFind,
  onInspect,
}: MapProps): VNode {
  const host = useRef<HTMLDivElement>(null);
  const map = useRef<CanvasMap | undefined>(undefined);
  const [hover, setHover] = useState<Thing & Point>();
  const { world, drawing, theme } = picture;
  useLayoutEffect(() => {
    map.current = host.current ? new CanvasMap(host.current, picture) : undefined;
    return () => map.current?.close();
  }, []);
  useLayoutEffect(() => map.current?.show({ world, drawing, theme }), [world, drawing, theme]);
  useLayoutEffect(() => (subject === undefined ? undefined : map.current?.showRoutes()), [subject]);
  useLayoutEffect(() => revealed && map.current?.reveal(revealed), [revealed]);
  useLayoutEffect(
    () => map.current?.highlight([selected, hover].flatMap((thing) => thing ?? [])),
    [selected, hover?.id],
  );
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key === 'Escape') onInspect(undefined);
      if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      document.getElementById('search')?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [onInspect]);

  const under = ({ clientX, clientY }: MouseEvent): (Thing & Point) | undefined => {
    const { left = 0, top = 0 } = host.current?.getBoundingClientRect() ?? {};
    const point = { x: clientX - left, y: clientY - top };
    const thing = map.current?.thingAt(point);
    return thing && { ...thing, ...point };
  };
  const press = (key: string): void => map.current && KEYS[key]?.(map.current);
  const [title, ...details] = hover ? tipOf(world.network, hover, clicks) : [];
  const { domains, nodes, links } = world.network;
  const isFarRight = hover && hover.x > (host.current?.clientWidth ?? 0) - 300;
  return (
    <section class="stage" aria-label="Network">
      <search>
        <Finder
          id="search"
          label="Search"
          placeholder="Search nodes and domains   /"
          network={world.network}
          also="domains"
          onPick={onFind}
        />
      </search>
      {children}
      <div
        ref={host}
        class={hover && hover.kind !== 'domain' ? 'map pointing' : 'map'}
        role="application"
        aria-label={`Map of ${counted(domains.size, 'domain')}, ${counted(nodes.size, 'node')} and ${counted(links.size, 'link')}. Arrows pan, plus and minus zoom, and 0 shows all.`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes keys
        tabIndex={0}
        onClick={(event) => onClick(under(event))}
        onContextMenu={(event) => {
          const thing = under(event);
          if (!thing) return;
          event.preventDefault();
          onInspect(thing);
        }}
        onPointerMove={(event) => setHover(event.buttons ? undefined : under(event))}
        onPointerLeave={() => setHover(undefined)}
        onWheel={() => setHover(undefined)}
        onKeyDown={(event) => {
          if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
          event.preventDefault();
          press(event.key);
        }}
      />
      <div class="zoom card">
        <button type="button" aria-label="Zoom in" onClick={() => press('+')}>
          +
        </button>
        <button type="button" aria-label="Zoom out" onClick={() => press('-')}>
          −
        </button>
        <button type="button" aria-label="Show all" onClick={() => press('0')}>
          Fit
        </button>
      </div>
      {hover && (
        <div
          class={isFarRight ? 'tip card flipped' : 'tip card'}
          role="tooltip"
          style={{ left: `${hover.x}px`, top: `${hover.y}px` }}
        >
          <strong>{title}</strong>
          {details.map((detail) => detail && <small key={detail}>{detail}</small>)}
        </div>
      )}
    </section>
  );
}
