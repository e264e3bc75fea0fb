import { putBeforeDeleting, type Store, unique } from '@hpce/runtime';
import type { ServiceLsp, ServiceStatus } from '../model/service.ts';
import type { Planter } from '../model/sub-lsps.ts';
import type { Pass } from '../scheduler.ts';
import { driftOf, stateOf } from './condition.ts';
import { Edit, type EditContext, onlyAdds } from './edit.ts';
import { isMeasured, type LegContext, LegSet } from './leg-set.ts';
import { Mesh, relabelled } from './mesh.ts';
import { type Intent, type ServiceRecord, serviceCodec, storeKeyOf } from './record.ts';

const EDITING = 'an edit is being made';

export interface ServiceContext extends LegContext {
  readonly store: Store;
  readonly planter: Planter;
}

type Verdict = Pick<ServiceStatus, 'state' | 'reason' | 'isEditing'>;

const isServing = ({ state }: Verdict): boolean => state === 'up' || state === 'degraded';
const joined = (...reasons: (string | undefined)[]): string => unique(reasons.filter(Boolean)).join('; ');

/** One service: its record, the intent that is in force, and the edit that is to replace that. */
export class Service {
  record: ServiceRecord;
  /** Its LSPs, unless it is a tree of P2P LSPs. */
  readonly legs: LegSet;
  /** Its tree of P2P LSPs, if it has or had one. */
  readonly mesh: Mesh;
  readonly #context: ServiceContext;
  #edit: Edit | undefined;
  /** From when an intent is applied until the routers have dealt with it: how the service was before. */
  #applying: { readonly before: Verdict } | undefined;
  /** What the last pass threw. */
  #error: string | undefined;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(record: ServiceRecord, context: ServiceContext) {
    this.record = record;
    this.#context = context;
    this.legs = new LegSet(this, context);
    this.mesh = new Mesh(this, context.planter, context.naming.suffix);
    this.#edit = this.#editFor(record);
  }

  get isMeasured(): boolean {
    return isMeasured(this.#inForce.spec);
  }

  /** The change holds only once it is stored. `onStored` runs before anything else can see it. */
  write(
    change: (record: ServiceRecord) => ServiceRecord | undefined,
    onStored: (record: ServiceRecord) => void = (record) => Object.assign(this, { record }),
  ): Promise<void> {
    const write = async (): Promise<void> => {
      const key = storeKeyOf(this.record.spec.name);
      const record = change(this.record);
      const { store } = this.#context;
      if (!record) await store.delete(key);
      else if (record.isDeleted) await putBeforeDeleting(store, key, serviceCodec.encode(record));
      else await store.put(key, serviceCodec.encode(record));
      if (record) onStored(record);
    };
    const writing = this.#writing.then(write, write);
    this.#writing = writing;
    return writing;
  }

  /** An edit that may take something away leaves the earlier intent in force until it has been made. */
  apply({ spec, groupId }: Intent): Promise<void> {
    const change = (record: ServiceRecord): ServiceRecord => {
      const { inForce = { spec: record.spec, groupId: record.groupId }, isDeleted, placed, generations } = record;
      const applied = { ...record, spec, groupId, isDeleted: false, inForce: undefined };
      if (isDeleted || (!record.inForce && placed.length + generations.length === 0)) return applied;
      if (!onlyAdds(inForce.spec, spec)) return { ...applied, inForce };
      return { ...applied, generations: relabelled(generations, inForce.spec, spec) };
    };
    return this.write(change, (record) => {
      const { state } = this.verdict();
      this.#applying = { before: this.#applying?.before ?? { state, reason: this.#stateInForce().reason } };
      this.record = record;
      this.#edit = this.#editFor(record);
      if (!record.inForce) this.legs.startAfresh();
    });
  }

  /** A session with a router or a PCE has ended or come up. */
  noteOutage(): void {
    this.#edit?.noteOutage();
  }

  delete(): Promise<void> {
    return this.write(
      (record) => ({ ...record, isDeleted: true, inForce: undefined }),
      (record) => {
        [this.record, this.#edit, this.#applying] = [record, undefined, undefined];
      },
    );
  }

  /** It serves the intent as it is at the start. A later one gets its own pass. */
  async reconcile(): Promise<Pass> {
    const [record, edit, applying] = [this.record, this.#edit, this.#applying];
    let isSignalling = false;
    try {
      const pass = record.isDeleted ? await this.#remove() : await this.#pursue(record.inForce ?? record, edit);
      const { waitMs } = this.#deploymentOf(this.#inForce).progress(this.#inForce, []);
      isSignalling = Boolean(this.#edit?.isSignalling) || (waitMs !== undefined && !this.#edit?.failure);
      this.#error = undefined;
      return pass;
    } catch (error) {
      this.#error = `the PCE had an error: ${error instanceof Error ? error.message : error}`;
      throw error;
    } finally {
      if (this.#applying === applying && !isSignalling) this.#applying = undefined;
    }
  }

  verdict(): Verdict {
    if (this.record.isDeleted) return { state: 'deleting', reason: this.#hindrance ?? 'its LSPs are being removed' };
    const now = this.#stateInForce();
    const edit = this.#edit;
    if (this.#applying && (edit || now.state !== 'up')) return this.#whileApplying(now, this.#applying.before);
    const unmet = edit?.failure && `the edit cannot be met, so the earlier intent stays in force: ${edit.failure}`;
    const reason = joined(edit && (unmet ?? EDITING), now.reason, this.#hindrance);
    return reason ? { state: now.state === 'up' ? 'degraded' : now.state, reason } : now;
  }

  /** Those of the intent that is in force. */
  lsps(): ServiceLsp[] {
    const { spec } = this.#inForce;
    if (spec.mesh) return [this.mesh.lspOf(spec)];
    return this.legs.conditions(this.#inForce).map((condition) => {
      const { head, name, role } = condition.leg;
      const { routes = [], cost, disjoint } = condition.placed ?? {};
      return { head, name, role, state: condition.lsp?.state, routes, cost, disjoint, drift: driftOf(condition) };
    });
  }

  get #inForce(): Intent {
    return this.record.inForce ?? this.record;
  }

  /** What is wrong with it as a whole. */
  get #hindrance(): string | undefined {
    return this.#error ?? this.legs.leftover ?? this.mesh.leftover;
  }

  #stateInForce(): Verdict {
    const { spec } = this.#inForce;
    return spec.mesh ? this.mesh.stateOf(spec) : stateOf(spec, this.legs.conditions(this.#inForce));
  }

  /** The steps from one intent to the next are no faults, so the state stays as it was unless traffic stops or fails. */
  #whileApplying(now: Verdict, before: Verdict): Verdict {
    const lsps = this.legs.conditions(this.#inForce).map(({ lsp }) => lsp);
    const isTroubled = this.mesh.isTroubled || lsps.some((lsp) => lsp?.trouble || lsp?.stale);
    if (!isTroubled && !isServing(before)) return { state: 'pending', reason: now.reason ?? 'it is being set up' };
    if (!isTroubled && !isServing(now)) {
      const isPending = now.state === 'pending' || this.#edit?.hasInterrupted;
      if (isPending) return { state: 'pending', reason: joined(EDITING, now.reason) };
    }
    const { state, reason } = isTroubled || !isServing(now) ? now : before;
    return { state, reason: joined(EDITING, reason), isEditing: true };
  }

  #deploymentOf({ spec }: Intent): LegSet | Mesh {
    return spec.mesh ? this.mesh : this.legs;
  }

  #editFor({ spec, groupId, inForce }: ServiceRecord): Edit | undefined {
    if (!inForce) return undefined;
    const context: EditContext = {
      clock: this.#context.clock,
      deploymentOf: (intent) => this.#deploymentOf(intent),
      sharesBeside: (intent) => [...this.legs.surplusShares(intent), ...(intent.spec.mesh ? [] : this.mesh.shares)],
      free: async (intent) => {
        const isFree = (await this.legs.removeSurplus(intent)) && (intent.spec.mesh || (await this.mesh.uproot()));
        return isFree ? undefined : (this.legs.leftover ?? this.mesh.leftover);
      },
    };
    return new Edit({ spec, groupId }, inForce, context);
  }

  async #remove(): Promise<Pass> {
    return { wanting: [await this.legs.removeSurplus(), await this.mesh.uproot()].includes(false) };
  }

  /** Whichever way it is to be set up comes first, and what is left of the other way goes after. */
  async #serve(intent: Intent): Promise<Pass> {
    const pass = await this.#deploymentOf(intent).reconcile(intent);
    const isTidy = intent.spec.mesh ? await this.legs.removeSurplus() : await this.mesh.uproot();
    return { ...pass, wanting: pass.wanting || !isTidy };
  }

  /** An edit that has failed before is tried after the repairs, and its failures do not damp them. */
  async #pursue(inForce: Intent, edit: Edit | undefined): Promise<Pass> {
    if (!edit) return this.#serve(inForce);
    const repaired = edit.failure && !edit.isSignalling ? await this.#serve(inForce) : undefined;
    if (repaired && !edit.isDue) return { ...repaired, wanting: true };
    const outcome = await edit.advance();
    if (typeof outcome === 'number') return { moved: repaired?.moved, againInMs: outcome };
    if (outcome === 'made') {
      await this.#bringIntoForce(edit);
      return this.#serve(edit.intent);
    }
    if (outcome === 'unmet') return { ...(repaired ?? (await this.#serve(inForce))), wanting: true };
    return { ...(await this.#serve(inForce)), moved: repaired?.moved, wanting: true };
  }

  /** The operator may have applied another meanwhile, or deleted the service. */
  async #bringIntoForce(edit: Edit): Promise<void> {
    const change = (record: ServiceRecord): ServiceRecord => {
      if (record.isDeleted) return record;
      return { ...record, inForce: this.#edit === edit ? undefined : edit.intent };
    };
    await this.write(change, (record) => {
      this.record = record;
      this.#edit = this.#editFor(record);
      this.legs.startAfresh();
    });
  }
}
