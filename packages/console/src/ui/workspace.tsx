import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Thing } from '../map/frame.ts';
import type { Theme } from '../map/palette.ts';
import { isDown, type Link, type NetNode, type Network } from '../model/network.ts';
import { type Draft, picked } from '../model/request.ts';
import { type Asked, useAction, useMirror, useTrees } from '../state/hooks.ts';
import type { Mirror, Snapshot, View } from '../state/mirror.ts';
import { type Shown, usePicture } from '../state/picture.ts';
import { Inspector } from './inspector.tsx';
import { Failures, Legend } from './legend.tsx';
import { Lsps, Services, Sessions } from './lists.tsx';
import { MapView } from './map-view.tsx';
import { Comparison, Outcome, Stepper } from './outcome.tsx';
import { Fault, Notice } from './parts.tsx';
import { RequestForm, ServiceForm } from './request-form.tsx';

const TABS = { tree: 'Tree', services: 'Services', lsps: 'LSPs', sessions: 'Sessions' } as const;
type Tab = keyof typeof TABS;

interface WorkspaceProps {
  readonly view: View;
  readonly theme: Theme;
  readonly draft: Draft;
  readonly asked: Asked;
  setDraft(draft: Draft): void;
  setAsked(asked: Asked): void;
}

function Tabs({ tab, snapshot, onTab }: { tab: Tab; snapshot: Snapshot; onTab(tab: Tab): void }): VNode {
  return (
    <nav aria-label="Panels">
      {(Object.keys(TABS) as Tab[]).map((each) => (
        <button key={each} type="button" aria-current={each === tab} onClick={() => onTab(each)}>
          {TABS[each]} {each !== 'tree' && <small>{snapshot[each]?.total}</small>}
        </button>
      ))}
    </nav>
  );
}

function Loaded(props: WorkspaceProps & { network: Network; snapshot: Snapshot; mirror: Mirror }): VNode {
  const { view, theme, draft, asked, setDraft, setAsked, snapshot, mirror } = props;
  const [tab, setTab] = useState<Tab>('tree');
  const [shown, setShown] = useState<Shown>();
  const [selected, setSelected] = useState<Thing>();
  const [revealed, setRevealed] = useState<Thing>();
  const [stepsBack, setStepsBack] = useState(0);
  const [round, setRound] = useState(0);
  const marking = useAction();
  const trees = useTrees(view.client, draft, asked, `${snapshot.epoch} ${round}`);
  const { results } = trees;
  const live = tab === 'tree' ? undefined : shown;
  const { world, drawing, steps } = usePicture({
    network: props.network,
    snapshot,
    draft,
    results,
    shown: live,
    stepsBack,
  });
  const { network } = world;
  const result = results[draft.way];

  const edit = (changed: Draft): void => {
    setDraft(changed);
    setStepsBack(0);
    if (changed.way === draft.way) setAsked('nothing');
  };
  const ask = (what: Asked): void => {
    setAsked(what);
    setRound(round + 1);
    setStepsBack(0);
    setSelected(undefined);
  };
  const select = (thing: Thing | undefined): void => {
    setSelected(thing);
    // What is booked on a link changes without an event.
    if (thing?.kind === 'link') mirror.refresh(...(network.links.get(thing.id)?.arcs.map(({ owner }) => owner) ?? []));
  };
  const reveal = (thing: Thing): void => {
    select(thing);
    setRevealed({ ...thing });
  };
  const mark = (element: Link | NetNode, up: boolean): void => marking.run(() => mirror.mark(element, up));
  const onClick = (thing: Thing | undefined): void => {
    const link = thing?.kind === 'link' ? network.links.get(thing.id) : undefined;
    // A stray click must never take a real link out of service.
    if (link?.arcs.length && view.isInLab) mark(link, isDown(link));
    else if (thing?.kind === 'node' && tab === 'tree') edit(picked(draft, thing.id));
    else select(thing);
  };
  const onCreated = (name: string): void => {
    mirror.refresh();
    setAsked('nothing');
    setShown({ kind: 'service', id: name });
    setTab('services');
  };
  const lists = { network, snapshot, shown, onShow: setShown };

  return (
    <main>
      <aside>
        <Tabs {...{ tab, snapshot }} onTab={setTab} />
        <div class="panel">
          {tab === 'tree' && (
            <>
              <RequestForm {...{ network, draft, theme }} isBusy={trees.isBusy} onEdit={edit} onAsk={ask} />
              <Fault>{trees.fault}</Fault>
              {asked === 'comparison' && (
                <Comparison {...{ world, results, draft }} onWay={(way) => edit({ ...draft, way })} />
              )}
              {result && <Outcome {...{ network, result }} />}
              <ServiceForm client={view.client} {...{ draft, onCreated }} />
            </>
          )}
          {tab === 'services' && <Services {...lists} client={view.client} />}
          {tab === 'lsps' && <Lsps {...lists} />}
          {tab === 'sessions' && <Sessions {...lists} />}
        </div>
      </aside>
      <MapView
        picture={{ world, drawing, theme }}
        {...{ selected, revealed, onClick }}
        onFind={reveal}
        onInspect={select}
        subject={drawing.lines.length > 0 || drawing.arrows ? JSON.stringify(live ?? round) : undefined}
        clicks={{ picks: tab === 'tree' ? draft : undefined, fails: view.isInLab }}
      >
        <div class="corner">
          {snapshot.fault && <Fault>{`Not live: ${snapshot.fault}. Trying again…`}</Fault>}
          {snapshot.warnings?.map(({ message }) => (
            <Fault key={message}>{`Topology: ${message}`}</Fault>
          ))}
          <Fault>{marking.fault}</Fault>
          {selected && (
            <Inspector
              {...{ network, draft, theme }}
              thing={selected}
              isInLab={view.isInLab}
              onEdit={(changed) => {
                edit(changed);
                setTab('tree');
              }}
              onMark={mark}
              onReveal={reveal}
              onClose={() => setSelected(undefined)}
            />
          )}
          <Failures network={network} onMark={mark} />
        </div>
        <Legend {...{ world, drawing, theme }} onReveal={reveal} />
        {network.domains.size === 0 && (
          <Notice title="No domain has joined yet">Each appears here as soon as its PCE connects.</Notice>
        )}
        {steps.length > 0 && <Stepper steps={steps} back={stepsBack} onBack={setStepsBack} />}
      </MapView>
    </main>
  );
}

export function Workspace(props: WorkspaceProps): VNode {
  const [snapshot, mirror] = useMirror(props.view);
  const { network, fault } = snapshot;
  if (network) return <Loaded {...props} {...{ network, snapshot, mirror }} />;
  return (
    <Notice title={fault ? 'The network cannot be read yet' : 'Reading the network…'} isBusy>
      {fault && `${fault}. Trying again…`}
    </Notice>
  );
}
