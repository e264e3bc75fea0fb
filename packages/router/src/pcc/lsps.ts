import { type AssociationObject, AssociationType, findTlv, ProtectionFlag, SignallingFlag } from '@hpce/pcep';
import { branchAction, type Output, tunnelAction } from '../forwarding/actions.ts';
import type { Member } from '../forwarding/groups.ts';
import type { Instance, LeafState } from '../head/instance.ts';
import { hasSameRoutes, hasSameTerms, type TunnelSpec } from '../head/spec.ts';
import { Tunnel } from '../head/tunnel.ts';
import { type ErrorSpec, RsvpError, type RsvpObjects, type RsvpSession } from '../rsvp/message.ts';
import type { Speaker } from '../signalling/speaker.ts';
import { isReserved, type LspState, lspKey } from '../signalling/state.ts';
import { popsEarly } from '../signalling/upstream.ts';
import { type Intent, specOf } from './intent.ts';
import type { Status, Subject } from './reports.ts';
import type { Uplink } from './uplink.ts';

export interface LspSetting {
  readonly speaker: Speaker;
  readonly plspId: number;
  readonly name: string;
  readonly session: RsvpSession;
  /** The PCEs that hear of it. */
  readonly uplinks: readonly Uplink[];
}

export const groupText = ({ associationType, associationId, source }: AssociationObject): string =>
  `${associationType} ${associationId} ${source}`;

/** An LSP that the router reports. */
export abstract class ReportedLsp implements Subject {
  readonly plspId: number;
  readonly name: string;
  readonly session: RsvpSession;
  readonly uplinks: readonly Uplink[];
  readonly associations = new Map<string, AssociationObject>();
  /** What the PCE was last told of each instance. */
  readonly told = new Map<number, Status>();
  abstract readonly isInitiated: boolean;
  protected readonly speaker: Speaker;

  constructor({ speaker, plspId, name, session, uplinks }: LspSetting) {
    this.speaker = speaker;
    this.plspId = plspId;
    this.name = name;
    this.session = session;
    this.uplinks = uplinks;
  }

  association(type: number): AssociationObject | undefined {
    return [...this.associations.values()].find(({ associationType }) => associationType === type);
  }

  /** Of the newest instance. */
  abstract status(): Status;
  /** The LSP-id of an older instance that still carries the traffic. */
  abstract earlier(): number | undefined;
}

/** A P2P LSP or a tree that starts here. */
export class HeadLsp extends ReportedLsp implements Member {
  readonly isInitiated = true;
  readonly role = 'ingress';
  readonly tunnel: Tunnel;
  intent: Intent;
  #lspId = 0;

  constructor(setting: LspSetting, intent: Intent, onChange: (lsp: HeadLsp) => void) {
    super(setting);
    this.intent = intent;
    this.tunnel = new Tunnel(setting.speaker, setting.session, { update: () => onChange(this) });
  }

  get isSubLsp(): boolean {
    return (this.intent.signalling & SignallingFlag.SubLsp) !== 0;
  }

  get isProtecting(): boolean {
    return (this.#protectionFlags & ProtectionFlag.Protecting) !== 0;
  }

  /** It is signalled only while its working LSP is down (RFC 8745, 3.2). */
  get isSecondary(): boolean {
    return this.isProtecting && (this.#protectionFlags & ProtectionFlag.Secondary) !== 0;
  }

  get #protectionFlags(): number {
    return findTlv(this.association(AssociationType.PathProtection)?.tlvs ?? [], 'path-protection')?.flags ?? 0;
  }

  signal(): void {
    this.tunnel.apply(specOf(this.name, this.intent, this.speaker.igp));
  }

  outputs(): readonly Output[] {
    return tunnelAction(this.tunnel).outputs;
  }

  earlier(): number | undefined {
    return this.tunnel.pending && this.tunnel.current?.lspId;
  }

  status(): Status {
    const { intent, tunnel } = this;
    const { latest } = tunnel;
    if (!latest) return { lspId: this.#lspId, intent, state: 'down' };
    this.#lspId = latest.lspId;
    const isWaiting = latest === tunnel.pending;
    const state = latest.isSettling ? 'going-up' : latest.isCarrying && !isWaiting ? 'up' : 'down';
    const leaves = intent.isTree ? this.#leaves(latest, isWaiting) : undefined;
    return { lspId: latest.lspId, intent, state, leaves, error: latest.error ?? latest.notice };
  }

  /** A leaf of an instance that has not taken over gets no traffic from it yet. */
  #leaves(instance: Instance, isWaiting: boolean): Map<string, LeafState> {
    return new Map(
      [...this.intent.paths.keys()].map((leaf) => {
        const state = instance.stateOf(leaf);
        return [leaf, isWaiting && state === 'up' ? 'going-up' : state];
      }),
    );
  }
}

/** The way back of a single-sided pair. The far end signals it, and it ends here (RFC 9059, 3.1). */
export class ReverseLsp extends ReportedLsp {
  readonly isInitiated = true;
  intent: Intent;
  forward: HeadLsp | undefined;
  #spec: TunnelSpec;
  #lspId: number;
  #earlierId: number | undefined;
  #hasArrived = false;
  #isLost = false;

  constructor(setting: LspSetting, intent: Intent) {
    super(setting);
    this.intent = intent;
    this.#spec = specOf(this.name, intent, this.speaker.igp);
    this.#lspId = this.speaker.lspIds.take();
  }

  /** What the forward LSP's Path says of it. */
  get objects(): RsvpObjects | undefined {
    const [ero] = this.#spec.routes.values();
    return ero && { ...this.#spec.terms, ero, sender: { address: this.intent.source, lspId: this.#lspId } };
  }

  signal(): void {
    const spec = specOf(this.name, this.intent, this.speaker.igp);
    if (hasSameTerms(spec, this.#spec) && hasSameRoutes(spec, this.#spec) && !this.#error) return;
    this.#spec = spec;
    if (this.#exists(this.#lspId)) this.#earlierId = this.#lspId;
    this.close();
    this.#lspId = this.speaker.lspIds.take();
    this.#hasArrived = false;
    this.#forgetErrors();
  }

  /** Notes whether its Path is here. */
  look(): void {
    const exists = this.#exists(this.#lspId);
    if (exists && !this.#hasArrived) this.#forgetErrors();
    if (!exists && this.#hasArrived) this.#isLost = true;
    this.#hasArrived = exists;
  }

  close(): void {
    this.speaker.lspIds.free(this.#lspId);
  }

  earlier(): number | undefined {
    return this.#earlierId !== undefined && this.#exists(this.#earlierId) ? this.#earlierId : undefined;
  }

  status(): Status {
    const error = this.#error;
    const state = this.#hasArrived ? 'up' : error || !this.objects ? 'down' : 'going-up';
    return { lspId: this.#lspId, intent: this.intent, state, error };
  }

  get #error(): ErrorSpec | undefined {
    const { current, pending, error, isUp } = this.forward?.tunnel ?? {};
    const isStranded = !this.#hasArrived && (this.#isLost || (error !== undefined && !isUp));
    const own = isStranded ? { ...RsvpError.ReverseLspFailure, node: this.speaker.id } : undefined;
    return pending?.reverseError ?? current?.reverseError ?? own;
  }

  #forgetErrors(): void {
    this.#isLost = false;
    const { current, pending } = this.forward?.tunnel ?? {};
    for (const instance of [current, pending]) if (instance) instance.reverseError = undefined;
  }

  #exists(lspId: number): boolean {
    return this.speaker.lsps.has(lspKey(this.session, lspId));
  }
}

/** Another router's sub-LSP that passes or ends here. */
export class PassingLsp extends ReportedLsp implements Member {
  readonly isInitiated = false;
  readonly role: 'transit' | 'egress';
  /** The oldest first. There are two during a make-before-break. */
  readonly states = new Set<LspState>();
  readonly #intent: Intent;
  #lspId: number;

  constructor(setting: LspSetting, first: LspState) {
    super(setting);
    const [branch] = first.branches.values();
    this.role = branch.isEgress ? 'egress' : 'transit';
    const place = branch.isEgress ? SignallingFlag.Egress : SignallingFlag.Transit;
    this.#intent = { isTree: false, source: first.sender, paths: new Map(), signalling: SignallingFlag.SubLsp | place };
    this.#lspId = first.lspId;
  }

  /** Its packets come with no label, so no group can act on them. */
  get isUnlabelled(): boolean {
    return [...this.states].some(({ branches }) => [...branches.values()].some(popsEarly));
  }

  outputs(): readonly Output[] {
    return branchAction([...this.states].flatMap(({ branches }) => [...branches.values()])).outputs;
  }

  earlier(): undefined {
    return undefined;
  }

  status(): Status {
    const up = [...this.states].findLast(({ branches }) => [...branches.values()].some(isReserved));
    this.#lspId = up?.lspId ?? this.#lspId;
    return { lspId: this.#lspId, intent: this.#intent, state: up ? 'up' : 'down' };
  }
}
