import type { DomainJson, HealthJson } from '@hpce/api';
import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { Client, messageOf } from '../client.ts';
import { NEW_DRAFT } from '../model/request.ts';
import { type Asked, stored, useTheme } from '../state/hooks.ts';
import type { View } from '../state/mirror.ts';
import { Fault, Notice, submitting } from './parts.tsx';
import { Workspace } from './workspace.tsx';

const RETRY_MS = 2000;

interface Host {
  readonly role: HealthJson['role'];
  /** In the lab, the operators whose views there are. */
  readonly operators: readonly DomainJson[];
}

function SignIn({ fault, onToken }: { fault?: string; onToken(token: string): void }): VNode {
  const [token, setToken] = useState('');
  return (
    <form class="sign-in card" onSubmit={submitting(() => onToken(token.trim()))}>
      <h1>This PCE needs its token</h1>
      <label class="field">
        <span>Token</span>
        <input
          type="password"
          required
          pattern="\s*[!-~]+\s*"
          autocomplete="off"
          value={token}
          onInput={({ currentTarget }) => setToken(currentTarget.value)}
        />
      </label>
      <Fault>{fault}</Fault>
      <button type="submit" class="primary">
        Sign in
      </button>
      <p class="hint">It is the text of the PCE's tokenFile. It is kept until this tab is closed.</p>
    </form>
  );
}

function useHost(client: Client): [Host | undefined, string | undefined] {
  const [host, setHost] = useState<Host>();
  const [fault, setFault] = useState<string>();
  useEffect(() => {
    let timer: number | undefined;
    const ask = async (): Promise<void> => {
      try {
        const { role } = await client.health();
        setHost({ role, operators: role === 'lab' ? await client.all<DomainJson>('domains') : [] });
      } catch (error) {
        setFault(messageOf(error));
        timer = window.setTimeout(ask, RETRY_MS);
      }
    };
    void ask();
    return () => clearTimeout(timer);
  }, [client]);
  return [host, fault];
}

/** The fragment names the view, so that a reload keeps it. */
function useViewName(): string {
  const [name, setName] = useState(location.hash.slice(1));
  useEffect(() => addEventListener('hashchange', () => setName(location.hash.slice(1))), []);
  return name;
}

export function App(): VNode {
  const [theme, toggleTheme] = useTheme();
  const [token, setToken] = useState(() => stored('sessionStorage', 'token'));
  const [refusal, setRefusal] = useState<string>();
  const client = useMemo(() => new Client({ token, onRefused: setRefusal }), [token]);
  const [host, fault] = useHost(client);
  const wanted = useViewName();
  // These outlast a change of view, so that one request can be seen from each side.
  const [draft, setDraft] = useState(NEW_DRAFT);
  const [asked, setAsked] = useState<Asked>('nothing');
  const operators = host?.operators ?? [];
  const name = wanted === 'parent' || operators.some(({ domain }) => `${domain}` === wanted) ? wanted : 'lab';
  const role = host?.role;
  const view = useMemo((): View | undefined => {
    if (role !== 'lab') return role && { role, client, isInLab: false };
    if (name === 'lab') return { role, client, isInLab: true };
    return { role: name === 'parent' ? 'parent' : 'child', client: client.view(name), isInLab: true };
  }, [role, client, name]);

  if (refusal !== undefined) {
    const onToken = (given: string): void => {
      setToken(stored('sessionStorage', 'token', given));
      setRefusal(undefined);
    };
    return <SignIn fault={token === undefined ? undefined : refusal} onToken={onToken} />;
  }
  if (!view)
    return (
      <Notice title={fault ? 'No answer from the PCE' : 'Connecting…'} isBusy>
        {fault}
      </Notice>
    );
  const switcher = view.isInLab && (
    <select aria-label="View" value={name} onChange={({ currentTarget }) => location.assign(`#${currentTarget.value}`)}>
      <option value="lab">Lab: sees everything</option>
      <option value="parent">Parent PCE</option>
      <optgroup label="Operators">
        {operators
          .toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
          .map(({ domain, name: operator }) => (
            <option key={domain} value={domain}>
              {operator}
            </option>
          ))}
      </optgroup>
    </select>
  );
  return (
    <div class="shell">
      <header>
        <h1>
          <img src="console/icon.svg" alt="" />
          hpce
        </h1>
        {switcher}
        <p class={`sight ${view.role}`}>{SIGHTS[view.role]}</p>
        <button type="button" onClick={toggleTheme}>
          {theme === 'dark' ? 'Light' : 'Dark'} theme
        </button>
      </header>
      <Workspace key={name} {...{ view, theme, draft, setDraft, asked, setAsked }} />
    </div>
  );
}

const SIGHTS: Readonly<Record<View['role'], string>> = {
  lab: 'Lab view: every domain is open. No real PCE sees this.',
  parent: "The parent's view: boundary nodes and peerings, and nothing inside a domain.",
  child: "An operator's view: its own interior, with all other domains closed.",
};
