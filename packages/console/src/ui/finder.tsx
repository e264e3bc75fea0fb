import type { VNode } from 'preact';
import { useId, useMemo, useState } from 'preact/hooks';
import type { Thing } from '../map/frame.ts';
import { canonicalAddress } from '../model/address.ts';
import { domainNameIn, type Network } from '../model/network.ts';
import { domainNumber, folded } from '../model/words.ts';

const MAX_MATCHES = 8;

interface Match extends Thing {
  readonly name: string;
  readonly detail: string;
}

interface FinderProps {
  readonly label: string;
  readonly placeholder: string;
  readonly network: Network;
  /** What it takes besides the nodes on the map. */
  readonly also: 'domains' | 'addresses' | 'anything';
  readonly id?: string;
  onPick(thing: Thing): void;
}

function matchesOf(text: string, network: Network, also: FinderProps['also']): Match[] {
  const wanted = folded(text);
  if (wanted === '') return [];
  const words = wanted.split(/[\s/]+/);
  const nodes = [...network.nodes.values()].map(
    ({ id, name, domain }): Match => ({
      kind: 'node',
      id,
      name,
      detail: `${domainNameIn(network, domain)}${id === name ? '' : ` · ${id}`}`,
    }),
  );
  const domains = [...network.domains.values()].map(
    ({ id, name }): Match => ({ kind: 'domain', id, name, detail: domainNumber(id) }),
  );
  const rank = ({ id, name }: Match): number =>
    id === wanted || folded(name) === wanted ? 0 : folded(name).startsWith(wanted) ? 1 : 2;
  const found = [...(also === 'addresses' ? [] : domains), ...nodes]
    .filter(({ name, detail }) => words.every((word) => folded(`${name} ${detail}`).includes(word)))
    .sort((a, b) => rank(a) - rank(b));
  const address = also === 'domains' ? undefined : canonicalAddress(wanted);
  const id = address ?? (also === 'anything' && found.length === 0 ? text.trim() : undefined);
  const written: Match[] =
    id === undefined || network.nodes.has(id) ? [] : [{ kind: 'node', id, name: id, detail: 'as written' }];
  return [...written, ...found].slice(0, MAX_MATCHES);
}

/** A combobox over names and addresses. */
export function Finder({ label, placeholder, network, also, id, onPick }: FinderProps): VNode {
  const [text, setText] = useState('');
  const [active, setActive] = useState(0);
  const list = useId();
  const matches = useMemo(() => matchesOf(text, network, also), [text, network, also]);
  const isOpen = text.trim() !== '';
  const pick = (match: Match | undefined): void => {
    if (!match) return;
    setText('');
    onPick({ kind: match.kind, id: match.id });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const move = (by: number): void => setActive((active + by + matches.length) % (matches.length || 1));
    const actions: Record<string, (() => void) | undefined> = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      Enter: () => pick(matches[active]),
      Escape: () => setText(''),
    };
    if (!isOpen || !actions[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]?.();
  };
  return (
    <div class="finder">
      <input
        id={id}
        role="combobox"
        aria-label={label}
        aria-expanded={isOpen}
        aria-controls={list}
        aria-activedescendant={matches[active] && `${list}-${active}`}
        autocomplete="off"
        spellcheck={false}
        placeholder={placeholder}
        value={text}
        onInput={({ currentTarget }) => {
          setText(currentTarget.value);
          setActive(0);
        }}
        onKeyDown={onKeyDown}
        onBlur={() => setText('')}
      />
      <div id={list} class="matches" role="listbox" aria-label={`Matches for ${label}`} hidden={!isOpen}>
        {matches.map((match, at) => (
          <div
            key={match.kind + match.id}
            id={`${list}-${at}`}
            role="option"
            tabIndex={-1}
            aria-selected={at === active}
            onMouseDown={(event) => {
              event.preventDefault();
              pick(match);
            }}
          >
            <bdi>{match.name}</bdi>
            <small>{match.detail}</small>
          </div>
        ))}
        {matches.length === 0 && (
          <p>
            Nothing in this view has that name.
            {also === 'addresses' && ' A node of a closed domain goes by its address.'}
          </p>
        )}
      </div>
    </div>
  );
}
