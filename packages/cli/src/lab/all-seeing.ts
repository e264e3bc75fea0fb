import type { Pce, ServiceStatus } from '@hpce/control';
import type { Answer, Route } from '@hpce/root';

/** The parent as only the lab can show it: with every path key opened by its own domain. */
export function allSeeing(parent: Pce, expand: (route: Route) => Route): Pce {
  const { paths, services } = parent;
  const opened = <Holder extends Pick<Answer, 'routes'>>(holder: Holder): Holder => ({
    ...holder,
    routes: holder.routes.map(expand),
  });
  const openedService = (status: ServiceStatus): ServiceStatus => ({ ...status, lsps: status.lsps.map(opened) });
  return {
    role: parent.role,
    get isReady(): boolean {
      return parent.isReady;
    },
    events: parent.events,
    paths: {
      compute: async (request) => opened(await paths.compute(request)),
      async computePair(pair) {
        const [first, second] = await paths.computePair(pair);
        return [opened(first), opened(second)];
      },
    },
    services: {
      names: () => services.names(),
      get(name) {
        const status = services.get(name);
        return status && openedService(status);
      },
      apply: async (spec) => openedService(await services.apply(spec)),
      delete: (name) => services.delete(name),
      settled: (name) => services.settled(name),
    },
    lsps: () => parent.lsps().map(opened),
    sessions: () => parent.sessions(),
    domains: () => parent.domains(),
  };
}
