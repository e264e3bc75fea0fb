import type { ResultJson } from '@hpce/api';
import type { VNode } from 'preact';
import type { World } from '../layout/guests.ts';
import { boxOf } from '../layout/scene.ts';
import { linesOfResult } from '../model/drawing.ts';
import { type Network, nameIn } from '../model/network.ts';
import { type Draft, WAY_NAMES, type Way } from '../model/request.ts';
import type { Step } from '../model/steps.ts';
import { counted, figure } from '../model/words.ts';
import type { Trees } from '../state/hooks.ts';
import { Facts, Fault } from './parts.tsx';

export function Outcome({ network, result }: { network: Network; result: ResultJson }): VNode {
  const { cost, links, hidden = [], domains = [], reasons = [], unanswered = [], values = [], ms } = result;
  const names = (ids: readonly string[]): string => ids.map((id) => nameIn(network, id)).join(', ');
  const delay = values.find(({ scope, metric }) => scope === 'leaf' && metric === 'delay')?.value;
  return (
    <section class="block" aria-label="Result" aria-live="polite">
      {links.length === 0 ? (
        <h2>No tree</h2>
      ) : (
        <div class="figures">
          <Facts>
            {[
              ['Cost', figure(cost)],
              ['Domains', `${domains.length}`],
              [hidden.length > 0 ? 'Segments' : 'Links', figure(links.length)],
              ['Time', `${figure(Math.round(ms))} ms`],
            ]}
          </Facts>
        </div>
      )}
      {typeof delay === 'number' && <p class="hint">The farthest leaf is {figure(delay / 1000)} ms away.</p>}
      {reasons.map(({ leaves, reason }) => (
        <Fault key={reason}>{`Not reached: ${names(leaves)}: ${reason}`}</Fault>
      ))}
      {unanswered.map(({ reason }) => (
        <Fault key={reason}>{`Computed without an answer (${reason})`}</Fault>
      ))}
      {links.length > 0 && (
        <details>
          <summary>The tree as a list</summary>
          <ul class="hops" aria-label="Hops">
            {linesOfResult(result).map(({ from, to, isHidden }) => (
              <li key={to}>
                <bdi>{nameIn(network, from)}</bdi> → <bdi>{nameIn(network, to)}</bdi>{' '}
                {isHidden && <small>hidden</small>}
              </li>
            ))}
          </ul>
        </details>
      )}
    </section>
  );
}

interface ComparisonProps {
  readonly world: World;
  readonly results: Trees['results'];
  readonly draft: Draft;
  onWay(way: Way): void;
}

/** The procedures side by side, each tree at the same scale. */
export function Comparison({ world, results, draft, onWay }: ComparisonProps): VNode | null {
  const all = Object.entries(results) as [Way, ResultJson][];
  if (all.length < 2) return null;
  const { spots } = world.scene;
  const { left, top, right, bottom } = boxOf(
    all.flatMap(([, { links }]) => links.flat().flatMap((id) => spots.get(id) ?? [])),
  );
  const margin = Math.max(right - left, bottom - top, 1e-6) / 16;
  const place = (id: string): string => `${spots.get(id)?.x ?? left} ${spots.get(id)?.y ?? top}`;
  const pathOf = ({ links }: ResultJson): string => links.map(([from, to]) => `M${place(from)}L${place(to)}`).join('');
  // A tree that misses leaves is cheaper, but no better.
  const least = Math.min(
    ...all.map(([, { cost, unreachable }]) => (unreachable.length > 0 ? Infinity : (cost ?? Infinity))),
  );
  const verdict = ({ cost, unreachable }: ResultJson): string => {
    if (unreachable.length > 0) return `misses ${counted(unreachable.length, 'leaf', 'leaves')}`;
    return cost === null ? '' : cost <= least ? 'cheapest' : `+${figure((100 * (cost - least)) / least)}%`;
  };
  return (
    <section class="comparison" aria-label="Comparison">
      {all.map(([way, result]) => (
        <button
          key={way}
          type="button"
          aria-pressed={way === draft.way}
          onClick={() => way === draft.way || onWay(way)}
        >
          <svg
            viewBox={`${left - margin} ${top - margin} ${right - left + 2 * margin} ${bottom - top + 2 * margin}`}
            aria-hidden="true"
          >
            <path d={pathOf(result)} />
            <path
              class="ends"
              d={draft.leaves
                .filter((id) => spots.has(id))
                .map((id) => `M${place(id)}h0`)
                .join('')}
            />
          </svg>
          <small>{WAY_NAMES[way]}</small>
          <strong>{figure(result.cost)}</strong>
          <small class={verdict(result) === 'cheapest' ? 'best' : ''}>{verdict(result)}</small>
        </button>
      ))}
    </section>
  );
}

export function Stepper({
  steps,
  back,
  onBack,
}: {
  steps: readonly Step[];
  back: number;
  onBack(back: number): void;
}): VNode {
  const current = steps.at(-1 - back) ?? steps[steps.length - 1];
  return (
    <section class="stepper card" aria-label="How it was found">
      <ol>
        {steps.map((step, at) => (
          <li key={step.title}>
            <button
              type="button"
              aria-current={step === current && 'step'}
              onClick={() => onBack(steps.length - 1 - at)}
            >
              <i aria-hidden="true">{at + 1}</i>
              {step.title}
            </button>
          </li>
        ))}
      </ol>
      <p aria-live="polite">{current.caption}</p>
    </section>
  );
}
