import { expandTree, LspFlag, MessageType, parseResponses } from '@hpce/pcep';
import { parseDomain } from '@hpce/ted';
import { serve } from './fake-pce.ts';
import { labAt } from './service-lab.ts';

export const DELEGATED = LspFlag.Delegate;
export const CREATED = LspFlag.Create;

export const hop = (address, flags?) => ({
  kind: 'prefix',
  address,
  prefixLength: address.includes(':') ? 128 : 32,
  ...(flags && { flags }),
});
export const nodeId = (address) => hop(address, 0x20);
export const unnumbered = (routerId, interfaceId) => ({ kind: 'unnumbered', routerId, interfaceId });
export const LABEL = { kind: 'label', flags: 1, cType: 1, label: 299_776 };
export const sid = (label) => ({ kind: 'sr', naiType: 0, flags: 0x9, sid: label * 2 ** 12 });
export const rro = (...subobjects) => ({ kind: 'rro', subobjects });
export const bits = (perSecond) => ({ kind: 'bandwidth', bytesPerSecond: perSecond / 8 });
export const lspa = (more = {}) => ({
  kind: 'lspa',
  ...{ excludeAny: 0, includeAny: 0, includeAll: 0, setupPriority: 7, holdingPriority: 7, flags: 0, tlvs: [] },
  ...more,
});

/** An ERO as text: addresses, "ROUTER%INTERFACE" and "key". */
export const spelt = (subobjects) =>
  subobjects.map(
    (each) => each.address ?? (each.kind === 'unnumbered' ? `${each.routerId}%${each.interfaceId}` : 'key'),
  );

/** The whole path to each leaf of a command or a reply. */
export const pathsIn = ({ groups }) => expandTree(groups.flatMap(({ routes }) => routes)).map(spelt);

/**
 * PCEs on a clock that only `pass` moves, seen through PCEP and HTTP alone. The first domain's child has the scripted
 * routers, and `owner` takes the services.
 */
export async function benchOf(files, { owner = 'a child', routers = [files[0].nodes[0].id] } = {}) {
  const lab = await labAt(owner, { files, routers });
  const names = files.map(({ domain }) => domain.name);
  const apis = {};
  const open = async (name) => {
    apis[name] = await serve(lab[name], { teds: lab.teds[name] && [lab.teds[name]] });
  };
  for (const name of [...names, ...(lab.withParent ? ['parent'] : [])]) await open(name);
  const router = lab.routers[routers[0]];
  let lastRequest = 0;
  const bench = {
    router,
    routers: lab.routers,
    pass: (ms) => lab.pass(ms),
    get: (name, path) => apis[name].get(path),
    /** All that went between the PCEs. */
    bus: () => Buffer.concat(lab.tap.published.map(({ data }) => Buffer.from(data))),
    service: (name) => apis[lab.owner].get(`services/${name}`),
    lsp: async (name, at = names[0]) => (await apis[at].get('lsps')).items.find((lsp) => lsp.name === name),
    onRouter: (service) => router.lsps.get(lab.lspName(service)),
    /** The commands since the last call. */
    told: () => router.commands.splice(0),
    /** Reports an LSP of the router's own, or a change of any. */
    async report(lsp, waitMs = 100) {
      const known = router.lsps.get(lsp.name);
      router.report(known ? Object.assign(known, lsp) : router.add(lsp));
      await lab.pass(waitMs);
    },
    async apply(service) {
      const { status, body } = await apis[lab.owner].call('PUT', `services/${service.name}`, service);
      if (status >= 300) throw new Error(JSON.stringify(body));
      await lab.pass();
      return bench.service(service.name);
    },
    async change(name, change) {
      const { status, body } = await apis[name].call('POST', 'topology/changes', { changes: [change] });
      if (status >= 300) throw new Error(JSON.stringify(body));
      await lab.pass(1000);
    },
    /** As if the domain's file had been saved anew. */
    async rewrite(file, waitMs = 1000) {
      lab[file.domain.name].topology.replace(parseDomain(file, file.domain.name));
      await lab.pass(waitMs);
    },
    async restart(name) {
      await lab.stop(name);
      await lab.run(name);
      await open(name);
      if (name === names[0]) await lab.connect(...routers);
    },
    /** In Mbit/s, by "FROM>TO", with "#INTERFACE" on all but the first interface. */
    async reserved() {
      const links = (await Promise.all(names.map((name) => apis[name].get('topology/links')))).flatMap(
        ({ items }) => items,
      );
      const keyOf = (link) => `${link.from}>${link.to}${link.interface === 1 ? '' : `#${link.interface}`}`;
      return Object.fromEntries(
        links.filter(({ reserved }) => reserved > 0).map((link) => [keyOf(link), link.reserved / 1e6]),
      );
    },
    /** Sends a PCReq whose RP has these flags, and gives the response. */
    async ask(objects, flags = 0, asker = router) {
      const rp = { kind: 'rp', flags, requestId: ++lastRequest, tlvs: [], processingRule: true };
      asker.send({ type: MessageType.PCReq, objects: [rp, ...objects] });
      const reply = await lab.until(() => {
        if (asker.others.length === 0) throw new Error('No reply has come');
        return asker.others.shift();
      });
      if (reply.type !== MessageType.PCRep) throw new Error(JSON.stringify(reply));
      return parseResponses(reply).items[0];
    },
  };
  return bench;
}

/** Booked alike on each link of a route, in the form of `reserved`. */
export const along = (nodes, megabits) =>
  Object.fromEntries(nodes.slice(1).map((to, at) => [`${nodes[at]}>${to}`, megabits]));

export const nodesOf = ({ routes }) => routes.map((route) => route.map(({ node }) => node));

/** The address at `node` of the first link between it and `neighbour`, or of a later one. */
export function addressOf(node, neighbour, rank = 1) {
  const [[, domain, , host], [, otherDomain, , otherHost]] = [node, neighbour].map((id) => id.split('.'));
  return `172.${16 + rank}.${domain}${host}.${otherDomain}${otherHost}`;
}

/** The same domains with an address at both ends of every link and peering. */
export function withAddresses(files) {
  const number = (links) =>
    links.map((link, at) => {
      const rank = links.slice(0, at + 1).filter(({ from, to }) => from === link.from && to === link.to).length;
      return {
        ...link,
        fromAddress: addressOf(link.from, link.to, rank),
        toAddress: addressOf(link.to, link.from, rank),
      };
    });
  return files.map((file) => ({ ...file, links: number(file.links), peerings: number(file.peerings) }));
}

/** A domain with other values on the link between two nodes. */
export const withLink = (file, from, to, values) => ({
  ...file,
  links: file.links.map((link) => (link.from === from && link.to === to ? { ...link, ...values } : link)),
});
