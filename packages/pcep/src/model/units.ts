import { MessageType } from './code-points.ts';
import type { Message, PcepObject } from './objects.ts';

/** A message cut into its requests, responses, reports, updates or initiations. */
export interface Units {
  /** What comes before the first of them, such as SVEC sets. */
  preamble: PcepObject[];
  units: PcepObject[][];
}

export function isStatefulType(type: number): boolean {
  return type === MessageType.PCRpt || type === MessageType.PCUpd || type === MessageType.PCInitiate;
}

/** A unit starts at an RP; in a stateful message, at an SRP, or at an LSP object that no SRP is waiting for. */
export function splitUnits({ type, objects }: Message): Units {
  const stateful = isStatefulType(type);
  const preamble: PcepObject[] = [];
  const units: PcepObject[][] = [];
  let current = preamble;
  let awaitsLsp = false;
  for (const object of objects) {
    const { kind } = object;
    if (stateful ? kind === 'srp' || (kind === 'lsp' && !awaitsLsp) : kind === 'rp') {
      current = [];
      units.push(current);
    }
    if (kind === 'srp' || kind === 'lsp') awaitsLsp = kind === 'srp';
    current.push(object);
  }
  return { preamble, units };
}
