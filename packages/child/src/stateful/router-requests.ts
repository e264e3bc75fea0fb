import {
  type Candidate,
  FIRST_CONFIGURED_ID,
  fellowsOf,
  type Lsp,
  levelOf,
  type Membership,
  planGroup,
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
import { type Answer, type Backend, type PathRequest, type PathService, readConstraints, readRoute } from '@hpce/root';
import { type Batch, RequestRefused } from '@hpce/runtime';
import { bindingGroup, memberOf, relationIn, withoutCopies } from './relations.ts';
import type { SrPaths } from './sr-paths.ts';

type Asked = P2pRequest | P2mpRequest;
type ServeWith = Parameters<NonNullable<Backend['intercept']>>[1];

export interface RouterRequestsOptions {
  readonly session: StatefulSession;
  readonly head: () => string;
  readonly reader: RouteReader;
  readonly paths: PathService;
  readonly srPaths: (depth: number) => SrPaths;
  /** The session came up a moment ago. */
  readonly isYoung: () => boolean;
}

/** What the PCE knows of the LSP behind a request. */
interface Context {
  readonly candidate: Candidate;
  readonly sharing: readonly string[];
  readonly srPaths?: SrPaths;
}

/** Adds to a router's requests what a stateful PCE knows: its LSPs, their groups, and its SID depth. */
export class RouterRequests {
  readonly #options: RouterRequestsOptions;

  constructor(options: RouterRequestsOptions) {
    this.#options = options;
  }

  /** A request books nothing. Its LSP does, once it is reported. */
  async serve(batch: Batch, serveWith: ServeWith): Promise<Draft<PathResponse>[]> {
    const { requests, set } = batch;
    const asked = requests.filter((request) => request.kind !== 'key-expansion');
    if (asked.length < requests.length) return serveWith(batch);
    if (asked.length > 1 && !set?.svec.flags && !set?.of) {
      return (await Promise.all(asked.map((request) => this.serve({ requests: [request] }, serveWith)))).flat();
    }
    const contexts = asked.map((request) => this.#contextOf(request));
    const base = contexts.find(({ srPaths }) => srPaths)?.srPaths ?? this.#options.paths;
    const own = (request: PathRequest, { candidate, sharing }: Context): PathRequest => ({
      ...request,
      source: candidate.source,
      sharing: sharing.length > 0 ? sharing : request.sharing,
    });
    const answers: Answer[] = [];
    const paths: PathService = {
      compute: async (request) => {
        answers.push(await this.#inGroup(base, own(request, contexts[0]), contexts[0].candidate));
        return answers[0];
      },
      computePair: async (pair) => {
        const both = await base.computePair({
          ...pair,
          first: own(pair.first, contexts[0]),
          second: own(pair.second, contexts[1]),
        });
        answers.push(both[1], both[1]);
        return both;
      },
    };
    const responses = await serveWith({ set, requests: asked.map(plain) }, paths);
    return Promise.all(
      responses.map((response, index) => finished(response, asked[index], contexts[index], answers.at(index))),
    );
  }

  #contextOf(asked: Asked): Context {
    const { session, head, reader } = this.#options;
    const ends =
      asked.kind === 'p2p'
        ? [{ ...asked.endPoints, destinations: [asked.endPoints.destination] }]
        : asked.groups.map(({ endPoints }) => endPoints);
    const [source, ...leaves] = [ends[0].source, ...ends.flatMap(({ destinations }) => destinations)].map(
      reader.nodeOf,
    );
    const srPaths = this.#srPathsFor(asked);
    const tied = this.#lspBehind(asked, source, leaves);
    const name = tied?.name ?? findTlv(asked.lsp?.tlvs ?? [], 'symbolic-path-name')?.name ?? '';
    const given = asked.associations.map(readMembership);
    const candidate: Candidate = {
      head: head(),
      name,
      source,
      leaves,
      setup: srPaths ? 'sr' : 'rsvp',
      tunnelId: tied?.tunnelId,
      initiated: false,
      associations: given.length > 0 ? given : (tied?.associations ?? []),
    };
    for (const [index, object] of asked.associations.entries()) {
      const refusal =
        refuseJoining(session.setting, candidate, object) ??
        (this.#isKnown(given[index]) ? undefined : PcepError.UnknownAssociation);
      if (refusal) throw new RequestRefused(refusal);
    }
    return { candidate, srPaths, sharing: tied ? [shareOf(tied)] : [] };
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
    if (type !== PathSetupType.SrMpls || kind === 'p2mp') throw new RequestRefused(PcepError.UnsupportedPathSetupType);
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

  async #inGroup(paths: PathService, request: PathRequest, candidate: Candidate): Promise<Answer> {
    const group = bindingGroup(candidate);
    if (!group) return paths.compute(request);
    const fellows = fellowsOf(this.#options.session.setting.table, candidate, group).map(({ lsp }) => lsp);
    const others = withoutCopies(fellows, group).filter(
      ({ routes, source }) => routes.length > 0 && (!group.bidirectional || source !== candidate.source),
    );
    const members = [
      { request, shortestFirst: group.disjointness?.shortestFirst },
      ...others.map((lsp) => memberOf(lsp, group, false)),
    ];
    return (await planGroup(paths, members, relationIn(group)))[0] ?? paths.compute(request);
  }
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
  const paths = (response.paths ?? []).map(async ({ ero, metrics = [] }) => {
    const subobjects = await srPaths.listFor(readRoute(ero.subobjects));
    const depth = { kind: 'metric' as const, flags: 0, metricType: MetricType.SidDepth, value: subobjects.length };
    return { ero: { ...ero, subobjects }, metrics: tellsDepth ? [...metrics, depth] : metrics };
  });
  return { ...response, rp, associations, paths: await Promise.all(paths) };
}
