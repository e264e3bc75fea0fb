import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, type Client } from '../client.ts';
import type { Theme } from '../map/palette.ts';
import { domainNameIn, linkKey, linkName, type Network, nameIn } from '../model/network.ts';
import {
  type Draft,
  isComplete,
  KIND_NAMES,
  type Kind,
  METRIC_NAMES,
  NEW_DRAFT,
  serviceFile,
  toggled,
  WAY_NAMES,
  withSource,
} from '../model/request.ts';
import { type Asked, useAction } from '../state/hooks.ts';
import { Finder } from './finder.tsx';
import { Swatch } from './legend.tsx';
import { Choice, Fault, submitting, TextField } from './parts.tsx';

interface FormProps {
  readonly network: Network;
  readonly draft: Draft;
  readonly theme: Theme;
  readonly isBusy: boolean;
  onEdit(draft: Draft): void;
  onAsk(asked: Asked): void;
}

function resourceName(network: Network, resource: string): string {
  const [, a, b] = /^link:(.+),(.+)$/.exec(resource) ?? [];
  const link = a && network.links.get(linkKey(a, b));
  if (link) return linkName(network, link);
  return resource.startsWith('domain:')
    ? domainNameIn(network, resource.slice('domain:'.length))
    : nameIn(network, resource);
}

export function RequestForm({ network, draft, theme, isBusy, onEdit, onAsk }: FormProps): VNode {
  const { source, leaves, exclude, bandwidth, delayMs } = draft;
  const edit = (change: Partial<Draft>): void => onEdit({ ...draft, ...change });
  const chips = (label: string, ids: readonly string[], without: (id: string) => Partial<Draft>): VNode | false =>
    ids.length > 0 && (
      <ul class="chips" aria-label={label}>
        {ids.map((id) => (
          <li key={id}>
            <button type="button" aria-label={`Remove ${resourceName(network, id)}`} onClick={() => edit(without(id))}>
              <Swatch domain={network.nodes.get(id)?.domain} theme={theme} />
              <bdi>{resourceName(network, id)}</bdi>×
            </button>
          </li>
        ))}
      </ul>
    );
  const finding = { network, also: 'addresses', placeholder: 'Name or address' } as const;
  const isReady = isComplete(draft);
  const constraints = [bandwidth, delayMs, draft.metric !== 'te', ...exclude].filter(Boolean).length;
  return (
    <form class="request" onSubmit={submitting(() => isReady && onAsk('tree'))}>
      <div class="ends">
        <span>Source</span>
        <Finder {...finding} label="Source" onPick={({ id }) => onEdit(withSource(draft, id))} />
        {chips('Picked source', source === undefined ? [] : [source], () => ({ source: undefined }))}
        <span>Leaves</span>
        <Finder
          {...finding}
          label="Add a leaf"
          onPick={({ id }) => id === source || leaves.includes(id) || edit({ leaves: [...leaves, id] })}
        />
        {chips('Picked leaves', leaves, (id) => ({ leaves: toggled(leaves, id) }))}
      </div>
      {!isReady && <p class="hint">Click a node on the map to make it the source, and others to add leaves.</p>}
      <details>
        <summary>
          Procedure and constraints{' '}
          <small>
            {WAY_NAMES[draft.way]}
            {constraints > 0 && ` · ${constraints}`}
          </small>
        </summary>
        <div class="pair">
          <Choice label="Procedure" names={WAY_NAMES} value={draft.way} onChange={(way) => edit({ way })} />
          <Choice label="Metric" names={METRIC_NAMES} value={draft.metric} onChange={(metric) => edit({ metric })} />
          <TextField
            label="Bandwidth"
            placeholder="such as 10G"
            value={bandwidth}
            onChange={(text) => edit({ bandwidth: text })}
          />
          <TextField
            label="Delay to a leaf, ms"
            placeholder="no bound"
            value={delayMs}
            onChange={(text) => edit({ delayMs: text })}
          />
        </div>
        <div class="ends">
          <span>Exclude</span>
          <Finder
            network={network}
            also="anything"
            label="Exclude"
            placeholder="Node, domain or srlg:7"
            onPick={({ kind, id }) =>
              edit({ exclude: [...new Set([...exclude, kind === 'domain' ? `domain:${id}` : id])] })
            }
          />
          {chips('Excluded', exclude, (id) => ({ exclude: toggled(exclude, id) }))}
        </div>
      </details>
      <div class="actions">
        <button type="submit" class="primary" disabled={!isReady}>
          Compute
        </button>
        <button type="button" disabled={!isReady} onClick={() => onAsk('comparison')}>
          Compare
        </button>
        <button type="button" class="plain" onClick={() => onEdit({ ...NEW_DRAFT, way: draft.way })}>
          Clear
        </button>
        {isBusy && <span class="spinner" role="status" aria-label="Computing" />}
      </div>
    </form>
  );
}

export function ServiceForm({
  client,
  draft,
  onCreated,
}: {
  client: Client;
  draft: Draft;
  onCreated(name: string): void;
}): VNode | null {
  const [written, setName] = useState('');
  const [kind, setKind] = useState<Kind>('p2mp');
  const { run, isBusy, fault } = useAction();
  const name = written.trim();
  const create = async (): Promise<void> => {
    const file = serviceFile(draft, name, kind);
    // The API would replace a service of that name without a word.
    const existing = await client.call('GET', `services/${encodeURIComponent(name)}`).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.status === 404)) throw error;
    });
    if (existing) throw new Error(`there is already a service "${name}"`);
    await client.call('POST', 'services', file);
    onCreated(name);
  };
  if (!isComplete(draft)) return null;
  return (
    <form class="block" onSubmit={submitting(() => run(create))}>
      <h2>Set it up on the routers</h2>
      <div class="pair">
        <TextField label="Service name" placeholder="such as tv" value={written} onChange={setName} />
        <Choice<Kind> label="Kind" names={KIND_NAMES} value={kind} onChange={setKind} />
      </div>
      <Fault>{fault}</Fault>
      <div class="actions">
        <button type="submit" disabled={isBusy || name === ''}>
          Create service
        </button>
      </div>
    </form>
  );
}
