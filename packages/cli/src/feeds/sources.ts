import { isDeepStrictEqual } from 'node:util';
import { type Baseline, type Edition, editionOf, type Outline, outlineOf, revised, revisionTo } from '@hpce/child';
import { loadDomain, loadOverlay, type Overlay, type Revision, Ted } from '@hpce/ted';
import type { BgpLsOptions } from './bgp-ls-stream.ts';
import { BgpLsThread, type Change, type News } from './bgp-ls-thread.ts';
import { compareAside } from './comparison.ts';

/** A smaller file is read in about the time that a thread takes to start. */
export const ASIDE_BYTES = 2 ** 20;

/** A domain file that has been read. Nothing changes until it is taken. */
export interface Reading {
  /** Absent if the domain is known to be the same. */
  readonly domain?: Overlay['domain'] | Ted;
  take(): void;
}

/** What makes the editions of a topology. */
export interface Source {
  readonly edition: Edition | undefined;
  /** Both throw InputError. `ted` is the file, if it has been loaded already. */
  read(file: string, ted?: Ted): Reading;
  readAside?(file: string, bytes: number, signal: AbortSignal): Promise<Reading>;
  close?(): void;
}

/** The domain file is the whole topology. */
export class FileSource implements Source {
  edition: Edition;
  #outline: Outline;
  /** Of the text that the edition came from. It saves loading a large file again when it is first watched. */
  #digest: string | undefined;

  constructor(ted: Ted) {
    this.edition = editionOf(ted);
    this.#outline = outlineOf(ted);
    this.#digest = ted.parts.digest;
  }

  read(file: string, ted: Ted = loadDomain(file)): Reading {
    const outline = outlineOf(ted);
    const revision = revisionTo(ted, this.#baseline, outline);
    return revision ? this.#revising(revision) : this.#replacing(ted, outline);
  }

  async readAside(file: string, bytes: number, signal: AbortSignal): Promise<Reading> {
    if (bytes < ASIDE_BYTES) return this.read(file);
    const verdict = await compareAside({ file, base: this.#baseline, digest: this.#digest }, signal);
    return 'revision' in verdict
      ? this.#revising(verdict.revision)
      : this.#replacing(new Ted(verdict.parts), verdict.outline);
  }

  get #baseline(): Baseline {
    return { ...this.#outline, values: this.edition.values, gone: this.edition.gone.arcs };
  }

  #revising(revision: Revision): Reading {
    const take = (): void => {
      [this.edition, this.#digest] = [revised(this.edition, revision), undefined];
    };
    return { take };
  }

  #replacing(ted: Ted, outline: Outline): Reading {
    const take = (): void => {
      [this.edition, this.#outline, this.#digest] = [editionOf(ted), outline, ted.parts.digest];
    };
    return { domain: ted, take };
  }
}

/** BGP-LS gives the nodes and links, and the domain file the rest. There is no edition until the first table. */
export class BgpLsSource implements Source {
  edition: Edition | undefined;
  /** What is left out, and why. */
  remarks: readonly string[] = [];
  readonly #thread: BgpLsThread;

  /** `onNews` comes after the edition has changed. */
  constructor(file: string, bgpLs: BgpLsOptions, onNews: (news: News) => void) {
    this.#thread = new BgpLsThread({ bgpLs, overlay: loadOverlay(file) }, (news) => {
      if (news.kind !== 'loss') this.#take(news.change);
      onNews(news);
    });
  }

  read(file: string): Reading {
    const overlay = loadOverlay(file);
    const take = (): void => {
      if (!isDeepStrictEqual(overlay, this.#thread.overlay)) this.#thread.replaceOverlay(overlay);
    };
    return { domain: overlay.domain, take };
  }

  close(): void {
    this.#thread.close();
  }

  #take(change: Change): void {
    this.remarks = change.remarks;
    if ('revision' in change) this.edition &&= revised(this.edition, change.revision);
    else {
      const { parts, values, gone, overloaded, otherSids } = change;
      this.edition = { ted: new Ted(parts), values, gone, overloaded, otherSids };
    }
  }
}
