/** Masks for the flag words. A mask of several bits holds a small number. */

export const RpFlag = {
  Priority: 0x0007,
  Reoptimise: 0x0008,
  Bidirectional: 0x0010,
  Loose: 0x0020,
  Vspt: 0x0040,
  SupplyOf: 0x0080,
  PathKey: 0x0100,
  ReportOrder: 0x0200,
  MakeBeforeBreak: 0x0400,
  Compressed: 0x0800,
  P2mp: 0x1000,
  Fragment: 0x2000,
  CoreTree: 0x4000,
} as const;

export const LspFlag = {
  Delegate: 0x001,
  Sync: 0x002,
  Remove: 0x004,
  AdminUp: 0x008,
  Operational: 0x070,
  Create: 0x080,
  P2mp: 0x100,
  Fragment: 0x200,
  Compressed: 0x400,
} as const;

/** `(flags & LspFlag.Operational) >> LSP_OPERATIONAL_SHIFT` is an OperationalState. */
export const LSP_OPERATIONAL_SHIFT = 4;

export const StatefulFlag = {
  Update: 0x001,
  IncludeDbVersion: 0x002,
  Instantiate: 0x004,
  TriggeredResync: 0x008,
  DeltaSync: 0x010,
  TriggeredInitialSync: 0x020,
  P2mp: 0x040,
  P2mpUpdate: 0x080,
  P2mpInstantiate: 0x100,
} as const;

export const NoPathVector = {
  PceUnavailable: 0x1,
  UnknownDestination: 0x2,
  UnknownSource: 0x4,
  BrpcChainUnavailable: 0x8,
  KeyExpansionFailed: 0x10,
  P2mpUnreachable: 0x80,
  UnknownDestinationDomain: 0x200,
  UnresponsiveChild: 0x400,
  NoResourcesInDomain: 0x800,
  DestinationNotInDomain: 0x1000,
  NoDisjointPath: 0x100000,
  DisjointnessUnsupported: 0x200000,
} as const;

export const SvecFlag = {
  Link: 0x01,
  Node: 0x02,
  Srlg: 0x04,
  LinkDirection: 0x08,
  PartialPath: 0x10,
  Domain: 0x20,
} as const;

export const MonitoringFlag = {
  Liveness: 0x01,
  General: 0x02,
  ProcessingTime: 0x04,
  Overload: 0x08,
  Incomplete: 0x10,
} as const;

export const NoPathFlag = { Constraints: 0x8000 } as const;
export const MetricFlag = { Bound: 0x01, Computed: 0x02 } as const;
export const LspaFlag = { LocalProtection: 0x01 } as const;
export const XroFlag = { Fail: 0x0001 } as const;
export const ProcTimeFlag = { Estimated: 0x0001 } as const;
export const SrpFlag = { Remove: 0x1, ControlRequest: 0x2 } as const;
export const AssociationFlag = { Remove: 0x0001 } as const;
export const S2lsFlag = { Operational: 0x7 } as const;
export const CciFlag = { OutLabel: 0x1, PccAllocates: 0x2 } as const;

export const HpceCapabilityFlag = { ParentRequest: 0x1 } as const;
export const HpceFlag = { DomainSequenceOnly: 0x1, NoReentry: 0x2 } as const;
export const SrCapabilityFlag = { UnlimitedDepth: 0x01, ResolvesNai: 0x02 } as const;
export const ProtectionFlag = { Protecting: 0x1, Secondary: 0x2 } as const;
export const DisjointnessFlag = { Link: 0x01, Node: 0x02, Srlg: 0x04, ShortestFirst: 0x08, Strict: 0x10 } as const;
export const BidirectionalFlag = { Reverse: 0x1, CoRouted: 0x2 } as const;
export const BindingFlag = { Remove: 0x80 } as const;

export const RroFlag = {
  ProtectionAvailable: 0x01,
  ProtectionInUse: 0x02,
  BandwidthProtected: 0x04,
  NodeProtected: 0x08,
  /** The address is the node's id and no interface's (RFC 4561, 3). */
  NodeId: 0x20,
} as const;
export const LabelFlag = { Global: 0x01, Upstream: 0x80 } as const;
export const SrFlag = { Mpls: 0x1, FullLabelEntry: 0x2, NoSid: 0x4, NoNai: 0x8 } as const;
