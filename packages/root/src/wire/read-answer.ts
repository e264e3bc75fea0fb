import {
  expandTree,
  findTlv,
  MetricFlag,
  type MetricObject,
  NoPathNature,
  type NoPathObject,
  type PathResponse,
  type Subobject,
} from '@hpce/pcep';
import { type Answer, CAUSES, type Cause, isSilence, type MeasuredValue } from '../model/answer.ts';
import { allLeaves, type PathRequest } from '../model/request.ts';
import { endOf } from '../model/route.ts';
import type { Reply } from './extension.ts';
import { fromFloat, measureOf } from './metrics.ts';
import { readDomains, readRoute } from './routes.ts';
import { CAUSE_BITS } from './write-answer.ts';

export function causeIn(noPath: NoPathObject | undefined): Cause {
  const bits = findTlv(noPath?.tlvs ?? [], 'no-path-vector')?.flags ?? 0;
  const stated = CAUSES.filter((cause) => bits & CAUSE_BITS[cause]);
  // RFC 5440, 7.5: the vector is optional, and the nature of the issue alone may say that the chain is broken.
  const implied = noPath?.nature === NoPathNature.ChainBroken ? 'chain-unavailable' : undefined;
  return stated.find(isSilence) ?? implied ?? stated[0] ?? 'no-path';
}

export function pathsIn(response: PathResponse, source?: string): Subobject[][] {
  const paths =
    response.kind === 'p2p'
      ? response.paths.map(({ ero }) => ero.subobjects)
      : expandTree(
          response.groups.flatMap(({ routes }) => routes),
          { source },
        );
  return paths.filter((path) => path.length > 0);
}

export function valuesIn(metrics: readonly MetricObject[], p2mp: boolean): MeasuredValue[] {
  return metrics.flatMap(({ flags, metricType, value }) => {
    const measure = flags & MetricFlag.Bound ? undefined : measureOf(metricType, p2mp);
    return measure ? [{ ...measure, value: fromFloat(value) }] : [];
  });
}

/** `rest` is what one of our own PCEs adds to the standard objects. */
export function readAnswer(request: PathRequest, response: PathResponse, rest: Reply['answer']): Answer {
  const paths = pathsIn(response, request.source);
  const routes = request.sequenceOnly ? [] : paths.map((path) => readRoute(path, request.source));
  const sequences = request.sequenceOnly
    ? paths.map((path) => readDomains(path, undefined).filter((domain) => domain !== undefined))
    : undefined;
  if (rest) return { routes, sequences, ...rest };
  const values = valuesIn(
    response.kind === 'p2p' ? (response.paths[0]?.metrics ?? []) : response.metrics,
    request.p2mp,
  );
  const own = values.find(({ metric, scope }) => metric === request.metric && (scope === 'tree' || !request.p2mp));
  const reached = new Set(routes.map(endOf));
  const missed = sequences?.length ? [] : allLeaves(request).filter((leaf) => !reached.has(leaf));
  const cause = causeIn(response.noPath);
  const unreachable =
    missed.length > 0 ? [{ leaves: missed, cause, reason: `the PCE said ${cause.replaceAll('-', ' ')}` }] : [];
  return {
    routes,
    sequences,
    cost: own?.value ?? (routes.length > 0 ? Number.NaN : 0),
    values: values.filter((value) => value !== own),
    unreachable,
  };
}
