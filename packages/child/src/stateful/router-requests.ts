import {
  type Candidate,
  FIRST_CONFIGURED_ID,
  type Lsp,
  levelOf,
  type Membership,
  membershipIn,
  pathsByLeaf,
  type RouteReader,
  readMembership,
  refuseJoining,
  type StatefulSession,
  setupTypeOf,
  shareOf,
  writeMembership,
} from '@hpce/control';
import {
  AssociationType,
  BrokenTreeError,
  type Draft,
  findTlv,
  MetricFlag,
  MetricType,
  type P2mpRequest,
  type P2pRequest,
  type PathResponse,
  PathSetupType,
  PcepError,
  RpFlag,
} from '@hpce/pcep';
import {
  type Answer,
  type Backend,
  endOf,
  type PathRequest,
  type PathService,
  readConstraints,
  readRequest,
  writeRoute,
} from '@hpce/root';
import { type Batch, RequestRefused } from '@hpce/runtime';
import { type Asker, planAsked, planAskedPair } from './group-requests.ts';
import { bindingGroup } from './relations.ts';
import type { SrPaths } from './sr-paths.ts';

type Asked = P2pRequest | P2mpRequest;
type ServeWith = Parameters<NonNullable<Backend['intercept']>>[1];

export interface RouterRequestsOptions {
  readonly session: StatefulSession;
  readonly head: () => string;
  readonly homeAs?: number;
  readonly reader: RouteReader;
  readonly paths: PathService;
  readonly srPaths: (depth: number) => SrPaths;
  /** The session came up a moment ago. */
  readonly isYoung: () => boolean;
}

/** What the PCE knows of the LSP behind a request. */
interface Context {
  readonly candidate: Candidate;
  readonly tied?: Lsp;
  readonly srPaths?: SrPaths;
}

/** Adds to a router's requests what a stateful PCE knows: its LSPs, their groups, and its SID depth. */
export class RouterRequests {
  readonly #options: RouterRequestsOptions;
  /** A router may name itself by any of its addresses. */
  readonly #bySource: PathService;

  constructor(options: RouterRequestsOptions) {
    const { paths, reader } = options;
    this.#options = options;
    this.#bySource = {
      compute(request) {
        const source = reader.nodeOf(request.source);
        return paths.compute(source === request.source ? request : { ...request, source });
      },
      computePair: (pair) => paths.computePair(pair),
    };
  }

  /** A request books nothing. Its LSP does, once it is reported. */
  serve(batch: Batch, serveWith: ServeWith): ReturnType<ServeWith> {
    const isAlone = batch.requests.length === 1 && !batch.set && isStateless(batch.requests[0]);
    return isAlone ? serveWith(batch, this.#bySource) : this.#serveInContext(batch, serveWith);
  }

  async #serveInContext(batch: Batch, serveWith: ServeWith): Promise<Draft<PathResponse>[]> {
    const { requests, set } = batch;
    const asked = requests.flatMap((request) =>
      request.kind === 'key-expansion' ? [] : [byRouterIds(request, this.#options.reader)],
    );
    if (asked.length < requests.length) return serveWith(batch);
    const isDiverse = Boolean(set?.svec.flags || set?.of);
    if (asked.length > 1 && !isDiverse && asked.every(({ associations }) => associations.length === 0))
      return (await Promise.all(asked.map((request) => this.serve({ requests: [request] }, serveWith)))).flat();
    const contexts = asked.map((request) => this.#contextOf(request));
    for (const [index, request] of asked.entries()) this.#checkGroups(request, contexts, index);
    const answers: Answer[] = [];
    const responses =
      asked.length > 1 && !isDiverse
        ? await this.#serveTogether(asked, contexts, answers, serveWith)
        : await serveWith({ set, requests: asked.map(plain) }, this.#pathsFor(contexts, answers));
    return Promise.all(
      responses.map((response, index) => finished(response, asked[index], contexts[index], answers.at(index))),
    );
  }

  /** For one request, or the two of an SVEC. What it computes is also put in `answers`. */
  #pathsFor(contexts: readonly Context[], answers: Answer[]): PathService {
    const { table } = this.#options.session.setting;
    const base = contexts.find(({ srPaths }) => srPaths)?.srPaths ?? this.#options.paths;
    let next = 0;
    return {
      compute: async (request) => {
        const index = next++;
        const asker = askerOf(request, contexts[index]);
        const [answer] = await planAsked(base, table, [asker]);
        answers[index] = answer;
        return asker.request.oldLeaves === request.oldLeaves ? answer : onlyTo(request.leaves, answer);
      },
      computePair: async (pair) => {
        const askers = [askerOf(pair.first, contexts[0]), askerOf(pair.second, contexts[1])] as const;
        const both = await planAskedPair(base, table, pair, askers);
        answers.push(...both.status);
        return both.answers;
      },
    };
  }

  /** The requests of one message that share groups (RFC 8800, 5.6 and RFC 9059, 5.3). */
  async #serveTogether(
    asked: readonly Asked[],
    contexts: readonly Context[],
    answers: Answer[],
    serveWith: ServeWith,
  ): Promise<Draft<PathResponse>[]> {
    const { session, homeAs, paths } = this.#options;
    const askers = asked.map((each, index) => askerOf(readRequest(plain(each), homeAs).request, contexts[index]));
    for (const [index, { candidate }] of askers.entries()) {
      if (answers[index]) continue;
      const group = bindingGroup(candidate);
      const peers = [...askers.keys()].filter(
        (at) => at === index || (at > index && !answers[at] && group && membershipIn(askers[at].candidate, group)),
      );
      const base = peers.map((at) => contexts[at].srPaths).find(Boolean) ?? paths;
      const planned = await planAsked(
        base,
        session.setting.table,
        peers.map((at) => askers[at]),
      );
      for (const [place, at] of peers.entries()) answers[at] = planned[place];
    }
    const served = asked.map((each, index) =>
      serveWith(
        { requests: [plain(each)] },
        { compute: async () => answers[index], computePair: (pair) => paths.computePair(pair) },
      ),
    );
    return (await Promise.all(served)).flat();
  }

  #contextOf(asked: Asked): Context {
    const { head, reader } = this.#options;
    const ends =
      asked.kind === 'p2p'
        ? [{ ...asked.endPoints, destinations: [asked.endPoints.destination] }]
        : asked.groups.map(({ endPoints }) => endPoints);
    const [source, ...leaves] = [ends[0].source, ...ends.flatMap(({ destinations }) => destinations)].map(
      reader.nodeOf,
    );
    const srPaths = this.#srPathsFor(asked);
    const tied = this.#lspBehind(asked, source, leaves);
    const given = { associations: asked.associations.map(readMembership) };
    const candidate: Candidate = {
      head: head(),
      // No LSP has a name of this form, since a name on the wire is Latin-1.
      name: tied?.name ?? findTlv(asked.lsp?.tlvs ?? [], 'symbolic-path-name')?.name ?? `№${asked.rp.requestId}`,
      p2mp: asked.kind === 'p2mp',
      source,
      leaves,
      setup: srPaths ? 'sr' : 'rsvp',
      tunnelId: findTlv(asked.lsp?.tlvs ?? [], 'lsp-identifiers')?.tunnelId ?? tied?.tunnelId,
      initiated: false,
      associations: [...given.associations, ...(tied?.associations.filter((own) => !membershipIn(given, own)) ?? [])],
    };
    return { candidate, srPaths, tied };
  }

  #checkGroups({ associations }: Asked, contexts: readonly Context[], index: number): void {
    const earlier = contexts.slice(0, index).map(({ candidate }) => candidate);
    for (const object of associations) {
      const refusal =
        refuseJoining(this.#options.session.setting, contexts[index].candidate, object, earlier) ??
        (this.#isKnown(readMembership(object)) ? undefined : PcepError.UnknownAssociation);
      if (refusal) throw new RequestRefused(refusal);
    }
  }

  /** RFC 8697, 6.4: a group is known once it is reported, or if its id is one for operators to configure. */
  #isKnown(group: Membership): boolean {
    const isConfigured = group.type !== AssociationType.PathProtection && group.id >= FIRST_CONFIGURED_ID;
    return isConfigured || this.#options.session.setting.table.membersOf(group).length > 0;
  }

  /** RFC 8408, 5 and RFC 8664, 4.5. */
  #srPathsFor({ kind, rp, metrics }: Asked): SrPaths | undefined {
    const { msd } = this.#options.session.capabilities;
    const type = setupTypeOf(rp);
    if (type === PathSetupType.RsvpTe) return undefined;
    if (type !== PathSetupType.SrMpls) throw new RequestRefused(PcepError.UnsupportedPathSetupType);
    if (kind === 'p2mp') throw new RequestRefused(PcepError.UnsupportedParameter, 'an SR tree');
    const depth =
      metrics.find(({ metricType, flags }) => metricType === MetricType.SidDepth && flags & MetricFlag.Bound)?.value ??
      msd;
    if (depth > msd) throw new RequestRefused(PcepError.MsdAboveSession);
    return this.#options.srPaths(depth);
  }

  /** After a reconnect FRR asks again for each policy that it has just reported, without naming it. */
  #lspBehind(asked: Asked, source: string, leaves: readonly string[]): Lsp | undefined {
    const { session, head, isYoung } = this.#options;
    const { table } = session.setting;
    if (asked.lsp) {
      const name = findTlv(asked.lsp.tlvs, 'symbolic-path-name')?.name;
      const known = name ? { head: head(), name } : session.nameOf(head(), asked.lsp.plspId);
      return known && table.get(known);
    }
    const asksAgain = isYoung() && setupTypeOf(asked.rp) === PathSetupType.SrMpls;
    const reoptimises = (asked.rp.flags & RpFlag.Reoptimise) !== 0;
    if (!asksAgain && !reoptimises) return undefined;
    const { bandwidth = 0 } = readConstraints({
      bandwidth: (asked.kind === 'p2p' && asked.existingBandwidth) || asked.bandwidth,
    });
    return session
      .lsps()
      .find(
        (lsp) =>
          lsp.source === source &&
          `${lsp.leaves}` === `${leaves}` &&
          lsp.bandwidth === bandwidth &&
          (reoptimises || lsp.delegated),
      );
  }
}

/** A path that has nothing to do with an LSP, a group or segment routing. */
function isStateless(request: Batch['requests'][number]): boolean {
  if (request.kind !== 'p2p') return false;
  const { rp, lsp, associations, metrics } = request;
  return (
    !lsp &&
    !(rp.flags & RpFlag.Reoptimise) &&
    rp.tlvs.length + associations.length === 0 &&
    !metrics.some(({ metricType }) => metricType === MetricType.SidDepth)
  );
}

/** A router records the routes to a tree's old leaves by node ids, interfaces and labels. */
function byRouterIds(asked: Asked, reader: RouteReader): Asked {
  if (asked.kind === 'p2p' || asked.groups.every(({ routes }) => routes.length === 0)) return asked;
  const source = reader.nodeOf(asked.groups[0].endPoints.source);
  try {
    const leaves = new Set(asked.groups.flatMap(({ endPoints }) => endPoints.destinations.map(reader.nodeOf)));
    const routes = [...pathsByLeaf(asked.groups, source, reader)].flatMap(([end, hops]) => {
      const route = reader.recordedRouteOf(source, hops, leaves.has(end) ? end : undefined);
      return route ? [{ kind: 'rro' as const, subobjects: writeRoute(route) }] : [];
    });
    return { ...asked, groups: asked.groups.map((group, at) => ({ ...group, routes: at === 0 ? routes : [] })) };
  } catch (error) {
    throw error instanceof BrokenTreeError ? new RequestRefused(PcepError.MalformedObject, error.message) : error;
  }
}

/** A request that names its tree need list only the leaves to add (RFC 8623, 5.6.1). */
function askerOf(request: PathRequest, { candidate, tied }: Context): Asker {
  const isGraft =
    request.p2mp &&
    tied?.p2mp &&
    !request.oldLeaves?.length &&
    !candidate.leaves.some((leaf) => tied.leaves.includes(leaf));
  return {
    candidate,
    request: {
      ...request,
      source: candidate.source,
      sharing: tied ? [shareOf(tied)] : request.sharing,
      oldLeaves: isGraft ? tied.routes.map((route) => ({ route, fate: 'pin' })) : request.oldLeaves,
    },
  };
}

function onlyTo(leaves: readonly string[], answer: Answer): Answer {
  return { ...answer, routes: answer.routes.filter((route) => leaves.includes(endOf(route))) };
}

/** Without what has been dealt with here. */
function plain(asked: Asked): Asked {
  const rp = { ...asked.rp, tlvs: asked.rp.tlvs.filter(({ kind }) => kind !== 'path-setup-type') };
  return {
    ...asked,
    rp,
    associations: [],
    metrics: asked.metrics.filter(({ metricType }) => metricType !== MetricType.SidDepth),
  };
}

async function finished(
  response: Draft<PathResponse>,
  asked: Asked,
  { srPaths }: Context,
  answer: Answer | undefined,
): Promise<Draft<PathResponse>> {
  const rp = {
    ...response.rp,
    tlvs: [...response.rp.tlvs, ...asked.rp.tlvs.filter(({ kind }) => kind === 'path-setup-type')],
  };
  const associations = asked.associations.map(readMembership).map((group) => {
    const achieved = answer?.routes.length ? (levelOf(answer) ?? group.disjointness?.kinds) : undefined;
    return writeMembership({ ...group, disjointness: group.disjointness && { ...group.disjointness, achieved } });
  });
  if (!srPaths || response.kind !== 'p2p') return { ...response, rp, associations };
  const tellsDepth = asked.metrics.some(
    ({ metricType, flags }) => metricType === MetricType.SidDepth && flags & MetricFlag.Computed,
  );
  const paths = (response.paths ?? []).map(async ({ ero, metrics = [] }, at) => {
    const subobjects = await srPaths.listFor(answer?.routes[at] ?? []);
    const depth = { kind: 'metric' as const, flags: 0, metricType: MetricType.SidDepth, value: subobjects.length };
    return { ero: { ...ero, subobjects }, metrics: tellsDepth ? [...metrics, depth] : metrics };
  });
  return { ...response, rp, associations, paths: await Promise.all(paths) };
}
