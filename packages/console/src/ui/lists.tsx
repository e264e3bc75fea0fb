import type { Page, ServiceJson } from '@hpce/api';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Client } from '../client.ts';
import { domainNameIn, type Network, nameIn } from '../model/network.ts';
import { clockTime, counted, figure, folded, rate } from '../model/words.ts';
import { useAction } from '../state/hooks.ts';
import type { News, Snapshot } from '../state/mirror.ts';
import { lspId, type Shown } from '../state/picture.ts';
import { Fault, Notice, State, TextField } from './parts.tsx';

const MAX_ROWS = 200;
const FILTER_FROM = 10;

interface ListProps {
  readonly network: Network;
  readonly snapshot: Snapshot;
  readonly shown?: Shown;
  onShow(shown: Shown | undefined): void;
}

interface Row {
  readonly id: string;
  readonly title: string;
  readonly state: string;
  readonly details: readonly (string | false | undefined)[];
  readonly reasons?: readonly (string | false | undefined)[];
  /** Shown while the row is on the map. */
  readonly more?: ComponentChildren;
}

interface RowsProps<Item> extends ListProps {
  readonly label: string;
  readonly kind?: Shown['kind'];
  readonly page?: Page<Item>;
  readonly empty: VNode;
  rowOf(item: Item): Row;
}

function Rows<Item>({ label, kind, page, empty, rowOf, shown, onShow }: RowsProps<Item>): VNode {
  const [filter, setFilter] = useState('');
  if (!page?.total) return empty;
  const passing = page.items
    .map(rowOf)
    .filter(({ title, state, details }) =>
      folded([title, state, ...details.filter(Boolean)].join(' ')).includes(folded(filter)),
    );
  const rows = passing.slice(0, MAX_ROWS);
  return (
    <>
      {(page.total >= FILTER_FROM || filter) && <TextField label="Filter" value={filter} onChange={setFilter} />}
      <ul class="list" aria-label={label}>
        {rows.map(({ id, title, state, details, reasons = [], more }) => {
          const isShown = kind !== undefined && shown?.kind === kind && shown.id === id;
          const head = (
            <>
              <bdi>{title}</bdi>
              <State>{state}</State>
              <small>{details.filter(Boolean).join(' · ')}</small>
            </>
          );
          return (
            <li key={id} class={isShown ? 'shown' : ''}>
              {kind ? (
                <button
                  type="button"
                  class="head"
                  aria-pressed={isShown}
                  onClick={() => onShow(isShown ? undefined : { kind, id })}
                >
                  {head}
                </button>
              ) : (
                <div class="head">{head}</div>
              )}
              {reasons.map(
                (reason) =>
                  reason && (
                    <p key={reason} class="reason">
                      {reason}
                    </p>
                  ),
              )}
              {isShown && more}
            </li>
          );
        })}
      </ul>
      {rows.length < page.total && (
        <p class="hint">
          {figure(rows.length)} of {figure(page.total)} are shown.
          {page.items.length < page.total && ` The filter sees the first ${figure(page.items.length)}.`}
        </p>
      )}
    </>
  );
}

function Happenings({ news, type }: { news: readonly News[]; type: News['event']['type'] }): VNode | null {
  const own = news.filter(({ event }) => event.type === type);
  if (own.length === 0) return null;
  return (
    <section class="block" aria-label="Events">
      <h2>Events</h2>
      <ul class="news" aria-live="polite">
        {own.map(({ id, at, event }) => (
          <li key={id}>
            <small>{clockTime(at)}</small> <bdi>{event.type === 'service' ? event.name : event.peer}</bdi>{' '}
            <State>{event.state}</State>
            {event.reason && <p class="hint">{event.reason}</p>}
          </li>
        ))}
      </ul>
    </section>
  );
}

function ServiceDetails({
  service,
  network,
  client,
}: {
  service: ServiceJson;
  network: Network;
  client: Client;
}): VNode {
  const [isAsking, setAsking] = useState(false);
  const { run, fault } = useAction();
  const remove = (): void => run(() => client.call('DELETE', `services/${encodeURIComponent(service.name)}`));
  return (
    <div class="more">
      {service.lsps.slice(0, MAX_ROWS).map(({ head, name, role, state, cost, drift }) => (
        <p key={lspId({ head, name })} class="hint">
          {role} from <bdi>{nameIn(network, head)}</bdi>:{' '}
          {[state ?? 'not reported', cost !== undefined && `cost ${figure(cost)}`, ...drift].filter(Boolean).join(', ')}
        </p>
      ))}
      <div class="actions">
        <button type="button" class="danger" onClick={isAsking ? remove : () => setAsking(true)}>
          {isAsking ? 'Really delete' : 'Delete'}
        </button>
        {isAsking && (
          <button type="button" onClick={() => setAsking(false)}>
            Keep
          </button>
        )}
      </div>
      <Fault>{fault}</Fault>
    </div>
  );
}

export function Services({ client, ...props }: ListProps & { client: Client }): VNode {
  const { network, snapshot } = props;
  return (
    <>
      <Rows
        {...props}
        label="Services"
        kind="service"
        page={snapshot.services}
        empty={<Notice title="No services">Pick a source and leaves under Tree, and create one there.</Notice>}
        rowOf={(service) => ({
          id: service.name,
          title: service.name,
          state: service.state,
          details: [
            service.kind,
            `since ${clockTime(service.since)}`,
            service.repairs > 0 && counted(service.repairs, 'repair'),
          ],
          reasons: [service.reason],
          more: <ServiceDetails {...{ service, network, client }} />,
        })}
      />
      <Happenings news={snapshot.news} type="service" />
    </>
  );
}

export function Lsps(props: ListProps): VNode {
  const { network, snapshot } = props;
  const name = (id: string): string => nameIn(network, id);
  return (
    <Rows
      {...props}
      label="LSPs"
      kind="lsp"
      page={snapshot.lsps}
      empty={<Notice title="No LSPs">No router has reported one to this PCE.</Notice>}
      rowOf={(lsp) => ({
        id: lspId(lsp),
        title: lsp.name,
        state: lsp.state,
        details: [
          `${name(lsp.source)} → ${lsp.leaves.length === 1 ? name(lsp.leaves[0]) : counted(lsp.leaves.length, 'leaf', 'leaves')}`,
          lsp.setup,
          lsp.bandwidth ? rate(lsp.bandwidth) : undefined,
          lsp.delegated && 'delegated',
        ],
        reasons: [
          lsp.error && `${lsp.error}${lsp.errorNode ? `, at ${name(lsp.errorNode)}` : ''}`,
          lsp.trouble,
          lsp.stale && "its router's session has ended",
          lsp.downLeaves.length > 0 && `down: ${lsp.downLeaves.map(name).join(', ')}`,
        ],
      })}
    />
  );
}

export function Sessions(props: ListProps): VNode {
  const { network, snapshot } = props;
  return (
    <>
      <Rows
        {...props}
        label="Sessions"
        page={snapshot.sessions}
        empty={<Notice title="No sessions">No router or PCE is connected.</Notice>}
        rowOf={({ peer, role, node, domain, since, synchronised, lsps, sent, received }) => ({
          id: `${peer} ${since}`,
          title: node ? nameIn(network, node) : domain === undefined ? peer : domainNameIn(network, `${domain}`),
          state: synchronised === false ? 'synchronising' : 'up',
          details: [
            `${role} ${peer}`,
            `since ${clockTime(since)}`,
            counted(lsps, 'LSP'),
            `${figure(sent)} sent, ${figure(received)} received`,
          ],
        })}
      />
      <Happenings news={snapshot.news} type="session" />
    </>
  );
}
