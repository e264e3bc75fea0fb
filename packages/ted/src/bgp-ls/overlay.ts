import { resolveReferences } from '../domain-checks.ts';
import { type DomainFile, domainFileSchema } from '../domain-file.ts';
import { readSource } from '../input/document.ts';
import { validate } from '../input/validate.ts';
import { loadDomain } from '../load.ts';

/** A domain file as it is written, with no defaults filled in, since BGP-LS gives what it leaves out. */
export type Overlay = DomainFile;

/** Throws InputError. */
export function loadOverlay(path: string): Overlay {
  loadDomain(path);
  const overlay = validate(readSource(path, { keepNumerals: true }), domainFileSchema);
  resolveReferences(overlay, () => undefined);
  return overlay;
}
