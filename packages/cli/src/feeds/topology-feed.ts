import { isLoopback } from '@hpce/api';
import type { Edition } from '@hpce/child';
import { Feed } from '@hpce/control';
import type { Log } from '@hpce/runtime';
import { InputError, type Ted } from '@hpce/ted';
import type { BgpLsOptions } from './bgp-ls-stream.ts';
import type { News } from './bgp-ls-thread.ts';
import { type Stamp, stampOf, watchFile } from './file-watch.ts';
import { BgpLsSource, FileSource, type Reading, type Source } from './sources.ts';

export interface FeedOptions {
  readonly domainFile: string;
  /** That file, as loaded. */
  readonly ted: Ted;
  readonly bgpLs?: BgpLsOptions;
}

/** Follows a domain's topology for as long as the process runs, whether it is the writer or stands by. */
export class TopologyFeed {
  /** Each one that differs from the last. */
  readonly editions: Feed<Edition> = new Feed();
  readonly #source: Source;
  readonly #log: Log;
  readonly #domain: Pick<Ted, 'as' | 'area'>;
  readonly #closing = new AbortController();
  #file: string;
  #given: Ted;
  #published: Edition | undefined;
  #fileProblem: string | undefined;
  #streamProblem: string | undefined;
  #remarks: readonly string[] = [];

  constructor({ domainFile, ted, bgpLs }: FeedOptions, log: Log) {
    this.#file = domainFile;
    this.#given = ted;
    this.#log = log;
    this.#domain = { as: ted.as, area: ted.area };
    this.#source = bgpLs ? this.#connect(bgpLs) : new FileSource(ted);
    this.#published = this.#source.edition;
    void watchFile(
      () => this.#file,
      (stamp) => this.#reread(stamp),
      this.#closing.signal,
    );
  }

  /** Undefined until BGP-LS has given its first table. */
  get edition(): Edition | undefined {
    return this.#published;
  }

  /** Why the topology may be out of date or incomplete. These name what is interior, so they are for the operator alone. */
  warnings(): string[] {
    return [this.#fileProblem ?? [], this.#streamProblem ?? [], this.#remarks].flat();
  }

  /** Takes the file at once, if it has been loaded anew. Throws InputError, and then changes nothing. */
  reload({ domainFile, ted }: FeedOptions): void {
    if (ted === this.#given) return;
    this.#take(this.#source.read(domainFile, ted));
    [this.#file, this.#given] = [domainFile, ted];
  }

  close(): void {
    this.#closing.abort();
    this.#source.close?.();
  }

  async #reread(stamp: Stamp): Promise<void> {
    const [file, before, source, { signal }] = [this.#file, this.#published, this.#source, this.#closing];
    const read = async (): Promise<Reading> => source.readAside?.(file, stamp.size, signal) ?? source.read(file);
    const reading = read();
    await reading.catch(() => undefined);
    // It was written to meanwhile, and will be read again.
    if ((await stampOf(this.#file)).text !== stamp.text || signal.aborted) return;
    try {
      const done = await reading;
      if (source.readAside && before !== this.#published) return await this.#reread(stamp);
      this.#take(done);
    } catch (error) {
      const cause = error instanceof Error ? error.message : `${error}`;
      this.#fileProblem = `the domain file is not used: ${cause}`;
      this.#log.error({ cause }, 'the domain file is not used; the last good topology stands');
    }
  }

  #take({ domain, take }: Reading): void {
    if (domain && (domain.as !== this.#domain.as || (domain.area ?? undefined) !== this.#domain.area))
      throw new InputError("the domain's AS or area has changed");
    take();
    if (this.#fileProblem) this.#log.info('the domain file is sound again');
    this.#fileProblem = undefined;
    this.#publish('file');
  }

  #connect(options: BgpLsOptions): BgpLsSource {
    const source = new BgpLsSource(this.#file, options, (news) => this.#hear(news));
    if (!options.ca && !isLoopback(options.address.host))
      this.#log.warn('without "caFile", BGP-LS may be read or forged');
    this.#streamProblem = 'waiting for the first table from BGP-LS';
    this.#log.info(this.#streamProblem);
    return source;
  }

  #hear(news: News): void {
    if (news.kind === 'file') this.#publish('file');
    else if (news.kind === 'stream') {
      this.#streamProblem = undefined;
      this.#publish('BGP-LS');
      if (news.routes) this.#log.info({ routes: news.routes }, 'BGP-LS has given a whole table');
    } else {
      const { cause, retryInMs } = news;
      const effect = this.#source.edition ? 'the last topology stands' : 'there is no topology yet';
      this.#streamProblem = `no BGP-LS, so ${effect}: ${cause}`;
      this.#log.warn({ cause, retryInMs }, `no BGP-LS; ${effect}`);
    }
  }

  #publish(source: 'file' | 'BGP-LS'): void {
    const { edition } = this.#source;
    const remarks = this.#source instanceof BgpLsSource ? this.#source.remarks : [];
    for (const cause of remarks.filter((remark) => !this.#remarks.includes(remark)))
      this.#log.warn({ cause }, 'a part of BGP-LS is not used');
    this.#remarks = remarks;
    if (!edition || edition === this.#published) return;
    const rebuilt = edition.ted !== this.#published?.ted;
    this.#published = edition;
    this.editions.publish(edition);
    this.#log.info({ source, rebuilt }, 'the topology has changed');
  }
}
