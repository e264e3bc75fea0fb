import {
  type Draft,
  type ErrorCode,
  encodeMessage,
  findTlv,
  type KeyExpansionRequest,
  MAX_MESSAGE_LENGTH,
  MessageType,
  type PathResponse,
  PcepEncodeError,
  PcepError,
  RpFlag,
  type Subobject,
} from '@hpce/pcep';
import { type Batch, type BatchHandler, RequestRefused } from '@hpce/runtime';
import type { Announcement } from '../model/announcement.ts';
import { type Answer, NoPathError, noPath } from '../model/answer.ts';
import { type DomainPce, MAX_PEER_WAIT_MS } from '../model/domain-pce.ts';
import type { Forest } from '../model/graft.ts';
import type { Broker } from '../model/hold.ts';
import type { Planted, Planting } from '../model/planting.ts';
import { allLeaves, type PairRequest, type PathRequest } from '../model/request.ts';
import { endOf, type PathKey, type Route } from '../model/route.ts';
import { pairFault } from '../protection/pair.ts';
import type { PathService } from '../root.ts';
import { readDiversity } from './diversity.ts';
import { type Question, questionIn, type Reply, replies } from './extension.ts';
import { FormatError } from './protobuf.ts';
import { type Asked, type ReadRequest, readRequest } from './read-request.ts';
import { unsupported } from './read-routing.ts';
import { isWrittenWhole, writeNamedRoute, writeRoute } from './routes.ts';
import { ero, metricsOf, noPathObject, replyRp, writeAnswer } from './write-answer.ts';

/** What a PCE does for one peer. A part that is absent is refused. */
export interface Backend {
  readonly paths: PathService;
  /** The peer announced the private extension. */
  readonly isExtended: boolean;
  /** The error for an H-PCE request, if the peer may make none (RFC 8685, 4.1). */
  readonly hierarchyRefusal?: ErrorCode;
  /** The AS of an area that is named without one. */
  readonly homeAs?: number;
  readonly domain?: DomainPce;
  /** A root, which passes bookings on to the domains. */
  readonly broker?: Broker;
  /** For the domain's own router, whose EROs also name interior interfaces. */
  readonly writeEro?: (route: Route) => Subobject[];
  /** A say in each batch before it is served: it gets the handler, with other paths if it wants. */
  intercept?(
    batch: Batch,
    serveWith: (batch: Batch, paths?: PathService) => ReturnType<BatchHandler>,
  ): ReturnType<BatchHandler>;
  /** Throws RequestRefused if policy forbids the peer to use this domain for the request. */
  admitTransit?(request: PathRequest): void;
  /** For an upstream PCE that knows only RFC 5441: one answer for each entry. */
  pathsFromEntries?(request: PathRequest): Promise<Answer[]>;
  /** For a root that knows only RFC 7334. Undefined if the request is no graft. */
  graftOntoCore?(request: PathRequest, core: readonly Route[]): Promise<Answer> | undefined;
  expand?(key: PathKey): Route | undefined;
  /** Only for the parent. */
  plant?(planting: Planting): Promise<Planted>;
  announce?(announcement: Announcement): void;
}

type Response = Draft<PathResponse>;

interface Heard extends ReadRequest {
  readonly question: Question;
}

function offered<Part>(part: Part | undefined): Part {
  if (part === undefined) throw new RequestRefused(PcepError.CapabilityNotSupported);
  return part;
}

function hear(backend: Backend, asked: Asked): Heard {
  if (findTlv(asked.rp.tlvs, 'h-pce-flag') && backend.hierarchyRefusal)
    throw new RequestRefused(backend.hierarchyRefusal);
  try {
    const question = backend.isExtended ? questionIn(asked.others) : {};
    return { ...readRequest(asked, backend.homeAs, question.request), question };
  } catch (error) {
    throw error instanceof FormatError ? new RequestRefused(PcepError.MalformedObject, error.message) : error;
  }
}

function privately({ asked }: Heard, reply: Reply): Response {
  return {
    kind: asked.kind,
    rp: replyRp(asked.rp),
    others: replies.write(reply),
    noPath: reply.failure && noPathObject([reply.failure.cause]),
  };
}

function eroWriterOf({ isExtended, writeEro }: Backend): (route: Route) => Subobject[] {
  return isExtended ? writeRoute : (writeEro ?? ((route) => writeNamedRoute(route)));
}

/** An ERO cannot be split over messages. This leaves room in one for the objects that come with it. */
const MAX_ERO_BYTES = MAX_MESSAGE_LENGTH - 1024;
/** A hop takes at most two subobjects of 20 bytes. */
const MAX_HOP_BYTES = 40;

function isTooLong(backend: Backend, route: Route): boolean {
  if (route.length * MAX_HOP_BYTES <= MAX_ERO_BYTES) return false;
  try {
    return (
      encodeMessage({ type: MessageType.PCRep, objects: [ero(eroWriterOf(backend)(route))] }).length > MAX_ERO_BYTES
    );
  } catch (error) {
    if (error instanceof PcepEncodeError) return true;
    throw error;
  }
}

function answering(backend: Backend, heard: Heard, found: Answer): Response {
  const long = found.routes.find((route) => isTooLong(backend, route));
  const answer = long
    ? noPath(
        allLeaves(heard.request),
        'no-resources',
        `the route to ${endOf(long)} has too many hops for a PCEP message`,
      )
    : found;
  const response = writeAnswer(heard, answer, eroWriterOf(backend));
  if (!backend.isExtended) return response;
  const rest = { ...answer, routes: answer.routes.every(isWrittenWhole) ? undefined : answer.routes };
  return { ...response, others: [...(response.others ?? []), ...replies.write({ answer: rest })] };
}

function showing(heard: Heard, forest: Forest): Response {
  const branches = forest.branches.map(({ route, values, legs }) => ({
    route: isWrittenWhole(route) ? undefined : route,
    values,
    legs,
  }));
  const routes = forest.branches.map(({ route }) => ero(writeRoute(route)));
  return { ...privately(heard, { forest: { ...forest, branches } }), kind: 'p2mp', groups: [{ routes }] };
}

/** A domain's failure is an answer to the root, not an error. */
function failing(heard: Heard, error: unknown): Response {
  if (!(error instanceof NoPathError)) throw error;
  return privately(heard, { failure: { cause: error.cause, reason: error.message } });
}

async function orFailure(
  backend: Backend,
  heard: readonly Heard[],
  work: (domain: DomainPce) => Promise<Response[]>,
): Promise<Response[]> {
  try {
    for (const { request } of heard) backend.admitTransit?.(request);
    return await work(offered(backend.domain));
  } catch (error) {
    return heard.map((each) => failing(each, error));
  }
}

async function obey(domain: DomainPce, heard: Heard): Promise<Response> {
  const { request, question } = heard;
  if (question.locate) return privately(heard, { located: await domain.locate(question.locate) });
  if (question.vspt) {
    const told = question.vspt.waitMs;
    const waitMs = Number.isNaN(told) ? MAX_PEER_WAIT_MS : Math.min(told, MAX_PEER_WAIT_MS);
    return privately(heard, { vspt: await domain.vspt(request, { ...question.vspt, waitMs }) });
  }
  if (question.summary) return privately(heard, { summary: await domain.summary(request, question.summary) });
  if (question.matchSrlgs) return privately(heard, { srlgs: await domain.matchSrlgs(question.matchSrlgs) });
  if (question.reverse) return privately(heard, { reversed: await domain.reverse(request, question.reverse) });
  if (question.booking) return privately(heard, { booked: await domain.book(question.booking) });
  if (question.compare) return privately(heard, { shared: await domain.compare(question.compare) });
  return showing(heard, await domain.graft(request, offered(question.graft)));
}

async function plainVspt(backend: Backend, heard: Heard): Promise<Response> {
  const { pathsFromEntries } = backend;
  if (!pathsFromEntries || heard.request.p2mp) throw new RequestRefused(PcepError.BrpcUnsupported);
  const answers = await pathsFromEntries(heard.request);
  const paths = answers.flatMap((answer) =>
    answer.routes.map((route) => ({ ero: ero(eroWriterOf(backend)(route)), metrics: metricsOf(heard, answer) })),
  );
  if (paths.length > 0) return { kind: 'p2p', rp: replyRp(heard.asked.rp), paths, others: [...heard.ignored] };
  const causes = answers.flatMap(({ unreachable }) =>
    unreachable.map(({ cause }) => (cause === 'child-silent' ? 'chain-unavailable' : cause)),
  );
  return { kind: 'p2p', rp: replyRp(heard.asked.rp), noPath: noPathObject(causes) };
}

async function serveOne(backend: Backend, heard: Heard): Promise<Response> {
  const { asked, request, recorded } = heard;
  const { request: _, requestId, asker, announcement, ...orders } = heard.question;
  if (announcement) {
    offered(backend.announce)(announcement);
    return privately(heard, {});
  }
  if (orders.planting) return privately(heard, { planted: await offered(backend.plant)(orders.planting) });
  if (orders.booking && backend.broker) {
    return backend.broker.book(orders.booking).then(
      (booked) => privately(heard, { booked }),
      (error: unknown) => failing(heard, error),
    );
  }
  if (Object.keys(orders).length > 0)
    return (await orFailure(backend, [heard], async (domain) => [await obey(domain, heard)]))[0];
  if (!request.p2mp && request.leaves.length === 0) throw new RequestRefused(PcepError.EndPointsMissing);
  if (asked.rp.flags & RpFlag.Vspt) return plainVspt(backend, heard);
  const grafting = asked.rp.flags & RpFlag.CoreTree ? backend.graftOntoCore?.(request, recorded) : undefined;
  return answering(backend, heard, await (grafting ?? backend.paths.compute(request)));
}

async function servePair(backend: Backend, heard: readonly Heard[], pair: PairRequest): Promise<Response[]> {
  const order = heard[0].question.graftPair;
  if (order) {
    return orFailure(backend, heard, async (domain) =>
      (await domain.graftPair(pair, order)).map((forest, side) => showing(heard[side], forest)),
    );
  }
  const fault = heard.some(({ asked }) => asked.rp.flags & RpFlag.Vspt) ? 'diverse VSPTs' : pairFault(pair);
  if (fault) throw unsupported(fault);
  return (await backend.paths.computePair(pair)).map((answer, side) => answering(backend, heard[side], answer));
}

/** RFC 5520, 3.2.3: a key that is unknown, expired or not the peer's to open gets the same answer. */
function expand(backend: Backend, { rp, pathKey }: KeyExpansionRequest): Response {
  const segment = backend.expand?.(pathKey);
  const head = { kind: 'p2p' as const, rp: replyRp(rp) };
  if (!segment) return { ...head, noPath: noPathObject(['key-unknown']) };
  if (isTooLong(backend, segment)) return { ...head, noPath: noPathObject(['key-unknown', 'no-resources']) };
  return { ...head, paths: [{ ero: ero(eroWriterOf(backend)(segment)) }] };
}

export function serve(backend: Backend): BatchHandler {
  return async ({ requests, set }: Batch) => {
    const wish = set && readDiversity(set);
    const serveAlone = (each: Batch['requests'][number]): Response | Promise<Response> =>
      each.kind === 'key-expansion' ? expand(backend, each) : serveOne(backend, hear(backend, each));
    if (requests.length === 1) return [await serveAlone(requests[0])];
    if (!wish || wish.diverse.length === 0) return Promise.all(requests.map(async (each) => serveAlone(each)));
    const heard = requests.flatMap((each) => (each.kind === 'key-expansion' ? [] : [hear(backend, each)]));
    if (heard.length !== 2 || requests.length !== 2) throw unsupported('diversity among more than two requests');
    return servePair(backend, heard, { first: heard[0].request, second: heard[1].request, ...wish });
  };
}
