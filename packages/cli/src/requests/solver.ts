import type { Names, Result, Timed, Written } from '@hpce/api';
import { answersTo, buildJob, type Earlier, timed } from '@hpce/api';
import type { Answer, PathRequest, PathService, Route } from '@hpce/root';
import { didYouMean, InputError } from '@hpce/ted';
import type { Cluster } from '../cluster.ts';
import { readSaved } from './saved.ts';

const COMPARED: Readonly<Record<string, Partial<PathRequest>>> = {
  'shortest-path': { objective: 'spt', procedure: 'core-tree', enumerate: false },
  'core-tree': { objective: 'mct', procedure: 'core-tree' },
  joint: { objective: 'mct', procedure: 'joint' },
};

export interface SolverOptions {
  readonly service: PathService;
  readonly names: Names;
  /** Absent when another process has the PCEs. */
  readonly cluster?: Cluster;
  readonly expand: boolean;
  readonly compare: boolean;
}

/** Answers a user's requests one after the other, and remembers the trees that have names. */
export class Solver {
  readonly #options: SolverOptions;
  readonly #named = new Map<string, Earlier>();

  constructor(options: SolverOptions) {
    this.#options = options;
  }

  /** `lookIn` says whether an earlier tree is named by a request before this one, or by a saved file. */
  async solve(own: Written, lookIn: 'names' | 'files'): Promise<{ result: Result; tree: Earlier }> {
    const { service, names, cluster, compare } = this.#options;
    const earlier = await Promise.all(
      [own.change, own.diverseFrom].map((name) => (name === undefined ? undefined : this.#earlier(name, lookIn))),
    );
    const job = buildJob(own, names, earlier);
    const { written, request } = job;
    const [answers, ms] = await timed(() => answersTo(job, service));
    const [answer, backup] = (earlier[1] ? answers.slice(1) : answers).map((each) => this.#shown(each));
    // The keys of a cluster in this process end with it, so its trees are kept open.
    const tree = { written, routes: cluster ? answer.routes.map((route) => cluster.expand(route)) : answer.routes };
    if (own.name !== undefined) this.#named.set(own.name, tree);
    return {
      result: {
        request,
        name: own.name,
        answer,
        backup,
        ms,
        compared: compare ? await this.#compare(request) : undefined,
      },
      tree,
    };
  }

  #shown(answer: Answer): Answer {
    const { cluster, expand } = this.#options;
    return cluster && expand
      ? { ...answer, routes: answer.routes.map((route): Route => cluster.expand(route)) }
      : answer;
  }

  async #earlier(name: string, lookIn: 'names' | 'files'): Promise<Earlier> {
    const tree = lookIn === 'files' ? readSaved(name) : this.#named.get(name);
    if (!tree)
      throw new InputError(`no request before this one has the name "${name}"${didYouMean(name, this.#named.keys())}`);
    return { ...tree, routes: (await this.#options.cluster?.hide(tree.routes)) ?? tree.routes };
  }

  async #compare(request: PathRequest): Promise<Map<string, Timed>> {
    const compared = new Map<string, Timed>();
    for (const [way, change] of Object.entries(COMPARED)) {
      const [[answer], ms] = await timed(() =>
        answersTo({ request: { ...request, ...change, saveCore: undefined } }, this.#options.service),
      );
      compared.set(way, { answer, ms });
    }
    return compared;
  }
}
