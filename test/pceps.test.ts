import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { decodeMessage, encodeMessage, Framer, MessageType } from '@hpce/pcep';
import { dialTcp, listenTcp } from '@hpce/transport';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { certify } from './support/certificates.ts';
import { ManualClock } from './support/clock.ts';
import { treeRequest } from './support/cluster.ts';
import { eventually, Scratch, startHpce } from './support/hpce.ts';
import { bindable } from './support/loopback.ts';
import { childTrust, endpointOf, Operators, parentTrust } from './support/operators.ts';
import { outsidePeer } from './support/outside.ts';
import { connectPcc, ends, errorOf, pathsOf, rp } from './support/pcc.ts';
import { threeDomains } from './support/three-domains.ts';

const openssl = outsidePeer('openssl', 'openssl', 'the tests of PCEPS');
const scratch = new Scratch();
afterAll(() => scratch.remove());

const START_TLS = Buffer.from('200d0004', 'hex');
const KEEPALIVE = Buffer.from('20020004', 'hex');
const OPEN = Buffer.from('2001000c01100008201e7801', 'hex');
const PATH = [rp(), ends('10.1.0.1', '10.1.0.4')];

function messagesOn(stream) {
  const [framer, messages] = [new Framer(), []];
  stream.on('data', (bytes) => messages.push(...[...framer.push(bytes)].map((frame) => decodeMessage(frame))));
  return messages;
}

async function rawTo({ port }, localAddress) {
  const socket = connect({ host: '127.0.0.1', port, localAddress: localAddress && bindable(localAddress) }).on(
    'error',
    () => undefined,
  );
  onTestFinished(() => socket.destroy());
  const [messages, closed] = [messagesOn(socket), new Promise((resolve) => socket.on('close', resolve))];
  await once(socket, 'connect');
  return { socket, closed, errors: () => closed.then(() => messages.map(errorOf)) };
}

async function listening(options) {
  const listener = await listenTcp({ port: 0, onSession: () => undefined, ...options });
  onTestFinished(() => listener.close());
  return listener;
}

test('connections without an Open are capped, and cannot keep a router out', async () => {
  const failures = [];
  const listener = await listening({ maxOpening: 20, onFailure: (_, cause) => failures.push(cause) });
  const idle = [];
  for (let count = 0; count < 17; count++) idle.push(await rawTo(listener, '127.8.4.1'));
  await idle[16].closed;
  expect(failures).toEqual(['16 of its connections have not finished their Open']);
  const other = await listening({ maxOpening: 2 });
  const early = await connectPcc(other.address);
  await eventually(() => expect(early.session.counters.sent[MessageType.Keepalive]).toBe(1));
  const [oldest, newer] = [await rawTo(other, '127.8.4.2'), await rawTo(other, '127.8.4.3')];
  await connectPcc(other.address);
  await oldest.closed;
  expect([newer.socket.destroyed, early.session.closeCause]).toEqual([false, undefined]);
});

describe.skipIf(!openssl)('PCEPS', () => {
  if (!openssl) return;
  const make = (name, options) => certify(openssl, scratch.folder, name, options);
  const [ca, otherCa] = ['ca', 'other-ca'].map((name) => make(name, { isCa: true }));
  const issue = (name, names, issuer = ca) => make(name, { issuer, names });
  const [pce, router, stranger] = [
    issue('pce', 'IP:127.0.0.1,DNS:pce.example'),
    issue('router'),
    issue('stranger', 'IP:127.0.0.1', otherCa),
  ];
  const [a, b, c] = [1, 2, 3].map((n) => issue(`as6450${n}`, `DNS:as6450${n}.example,IP:127.8.5.${n}`));
  const lone = make('lone');
  const tlsWith = ({ certFile, keyFile }, more) => ({ certFile, keyFile, caFile: ca.certFile, ...more });
  const settings = (own, more) => childTrust({ tls: tlsWith(own, more) }).tls;

  async function startChild(more) {
    const lab = new Operators();
    return { lab, child: await lab.child(threeDomains()[0], { tls: tlsWith(pce, more) }, {}) };
  }

  test('a router with a certificate gets a path, and the log says who it is', async () => {
    const { lab, child } = await startChild();
    const pcc = await connectPcc(child.address, { tls: settings(router) });
    expect(pathsOf(await pcc.ask(PATH))).toEqual([['10.1.0.1', '10.1.0.2', '10.1.0.4']]);
    await lab.logged(/"version":"TLSv1.3".*"subject":"CN=router"/);
    expect(errorOf(await pcc.exchange([], MessageType.StartTLS))).toBe('25/1');
    await eventually(() => expect(pcc.session.closeCause).toBeDefined());
  });

  test.each([
    ['a router from another CA', {}, () => ({ tls: settings(stranger) }), /its certificate is not valid/],
    ['a router that signs for itself', {}, () => ({ tls: settings(lone) }), /SELF_SIGNED/],
    [
      'a router that is not listed',
      { clients: ['r2'] },
      () => ({ tls: settings(router) }),
      /not that of a listed client/,
    ],
    ['the parent as a router', { parent: 'as64502.example' }, () => ({ tls: settings(b) }), /that of another PCE/],
    ['a router without TLS', {}, () => ({}), /an Open without TLS/],
  ])('a child refuses %s', async (_, own, options, cause) => {
    const { lab, child } = await startChild(own);
    await expect(connectPcc(child.address, options())).rejects.toThrow(/Cannot open a session/);
    await lab.logged(cause);
  });

  test('a PCC checks the name, the CA or the fingerprint', async () => {
    const { child } = await startChild({ clients: [lone.fingerprint] });
    const dial = (identity, more) => connectPcc(child.address, { tls: settings(lone, more), identity });
    await dial('pce.example');
    await expect(dial('pce')).rejects.toThrow('does not name pce');
    await expect(dial('127.0.0.2')).rejects.toThrow('does not name 127.0.0.2');
    await expect(dial(undefined, { caFile: otherCa.certFile })).rejects.toThrow('not valid');
    const pinned = (own) => childTrust({ tls: tlsWith(lone, { parent: own.fingerprint }) }).parentIdentity;
    await dial(pinned(pce), { caFile: otherCa.certFile });
    await expect(dial(pinned(router))).rejects.toThrow(/its certificate is sha256:/);
  });

  test('a certificate may come from an intermediate CA', async () => {
    const middle = make('middle', { issuer: ca, isCa: true });
    const far = issue('far', undefined, middle);
    const certFile = scratch.write('chain.pem', [far, middle].map((own) => readFileSync(own.certFile)).join(''));
    const { child } = await startChild({ clients: ['far'] });
    expect(
      pathsOf(await (await connectPcc(child.address, { tls: settings({ ...far, certFile }) })).ask(PATH)),
    ).toHaveLength(1);
  });

  test('the errors before TLS are those of RFC 8253, 3.2 and 3.3', async () => {
    const clock = new ManualClock();
    const listener = await listening({ clock, tls: () => settings(pce) });
    const silent = await rawTo(listener);
    await eventually(() => expect(clock.pending).toBe(1));
    clock.advance(59_999);
    expect(silent.socket.bytesRead).toBe(0);
    clock.advance(1);
    expect(await silent.errors()).toEqual(['25/5']);
    const cases = [
      [OPEN, '1/1'],
      [KEEPALIVE, '25/2'],
      ['GET / HTTP/1.1', '25/2'],
      [Buffer.from('200d000800000000', 'hex'), '25/2'],
    ];
    for (const [bytes, error] of cases) {
      const raw = await rawTo(listener);
      raw.socket.write(bytes);
      expect(await raw.errors()).toEqual([error]);
    }
  });

  test('optional TLS takes both kinds, warns, and falls back only where no identity is named', async () => {
    const { lab, child } = await startChild({ optional: true });
    for (const options of [{}, { tls: settings(router) }])
      expect(pathsOf(await (await connectPcc(child.address, options)).ask(PATH))).toHaveLength(1);
    await lab.logged(/"level":40.*TLS is optional/);
    const plain = await listening();
    const tls = settings(router, { optional: true });
    await connectPcc(plain.address, { tls });
    for (const options of [{ tls, identity: 'pce.example' }, { tls: settings(router) }])
      await expect(connectPcc(plain.address, options)).rejects.toThrow('an Open without TLS');
  });

  test('a dial ends in time, and heeds 25/3', async () => {
    const answers = [undefined, Buffer.from('2006000c0d10000800001903', 'hex')];
    const server = createServer((socket) =>
      socket
        .on('error', () => undefined)
        .resume()
        .write(answers.shift() ?? ''),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const options = { host: '127.0.0.1', port: server.address().port, tls: settings(router, { optional: true }) };
    await expect(dialTcp({ ...options, timeoutMs: 200 })).rejects.toThrow('no session within 200 ms');
    await expect(dialTcp(options)).rejects.toThrow(/refused TLS: .*not possible/);
  });

  test.each([
    ['TLS 1.3', ['-tls1_3']],
    [
      'the cipher suite that RFC 8253 requires',
      ['-tls1_2', '-cipher', 'ECDHE-ECDSA-AES128-GCM-SHA256', '-curves', 'P-256'],
    ],
    ['no certificate', undefined],
  ])('openssl s_client with %s', async (_, flags) => {
    const { lab, child } = await startChild();
    // s_client knows no PCEP, so a relay says StartTLS for it.
    const relay = createServer((near) => {
      const far = connect(endpointOf(child)).on('error', () => near.destroy());
      near.on('error', () => far.destroy());
      far.once('data', () => near.pipe(far).pipe(near)).write(START_TLS);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    const own = flags ? ['-cert', router.certFile, '-key', router.keyFile, ...flags] : [];
    const checks = ['-CAfile', ca.certFile, '-verify_return_error', '-verify_hostname', 'pce.example'];
    const client = spawn(openssl, [
      's_client',
      '-quiet',
      '-connect',
      `127.0.0.1:${relay.address().port}`,
      ...checks,
      ...own,
    ]);
    onTestFinished(() => {
      client.kill();
      relay.close();
    });
    const messages = messagesOn(client.stdout);
    client.stdin
      .on('error', () => undefined)
      .write(Buffer.concat([OPEN, KEEPALIVE, encodeMessage({ type: MessageType.PCReq, objects: PATH })]));
    if (!flags) await lab.logged(/presented no certificate/);
    const expected = flags ? [MessageType.Open, MessageType.Keepalive, MessageType.PCRep] : [];
    await eventually(() => expect(messages.map(({ type }) => type)).toEqual(expected));
  });

  test('a reload changes the certificate, and ends only the sessions that have lost their right', async () => {
    const { child } = await startChild({ optional: true });
    const both = scratch.write('both.pem', [ca, otherCa].map((own) => readFileSync(own.certFile)).join(''));
    const [plain, old] = [await connectPcc(child.address), await connectPcc(child.address, { tls: settings(router) })];
    child.trust(childTrust({ tls: tlsWith(stranger, { caFile: both }) }));
    await eventually(() => expect(plain.session.closeCause).toBeDefined());
    expect(pathsOf(await old.ask(PATH))).toHaveLength(1);
    const fresh = await connectPcc(child.address, { tls: settings(stranger, { caFile: otherCa.certFile }) });
    child.trust(childTrust({ tls: tlsWith(stranger, { caFile: otherCa.certFile }) }));
    await eventually(() => expect(old.session.closeCause).toBeDefined());
    expect(pathsOf(await fresh.ask(PATH))).toHaveLength(1);
  });

  const overTcp = (n, more) => ({ bus: undefined, listen: { host: bindable(`127.8.5.${n}`), port: 0 }, ...more });

  test('a child joins its parent under its own certificate only', async () => {
    const lab = new Operators();
    const domains = [1, 2, 3].map((n) => ({ as: 64500 + n, certificate: `as6450${n}.example` }));
    const parent = await lab.parent({ allow: [], domains, tls: tlsWith(pce) });
    const join = (n, own) =>
      lab.child(
        threeDomains()[n - 1],
        { tls: tlsWith(own, { parent: 'pce.example' }) },
        overTcp(n, { parent: endpointOf(parent) }),
      );
    const [first, second] = [await join(1, a), await join(2, c)];
    await first.ready();
    await lab.logged(/does not have this address or certificate for AS64502.*refused the domain/);
    second.trust(childTrust({ tls: tlsWith(b) }));
    await second.ready();
    const request = treeRequest('10.1.0.1', ['10.2.0.4'], { procedure: 'joint' });
    expect((await first.pce.paths.compute(request)).cost).toBe(14);
    parent.trust(parentTrust({ allow: [], domains: [domains[0]], tls: tlsWith(pce) }));
    await lab.logged(/"peer":"127.8.5.2","cause":"it is neither a listed domain/);
    expect([first.isReady, second.isReady]).toEqual([true, false]);
    first.trust(childTrust({ tls: tlsWith(a, { parent: 'new.example' }) }));
    await eventually(() => expect(first.isReady).toBe(false), 5000);
  });

  test('peers check each other', async () => {
    const lab = new Operators();
    const expecting = (certificate) => ({ tls: tlsWith(b, { peers: [{ domain: 64501, certificate }] }) });
    const peers = [{ domain: '64501', address: { host: '127.8.5.1', port: 1 } }];
    const second = await lab.child(threeDomains()[1], expecting('as64501.example'), overTcp(2, { peers }));
    const first = await lab.child(
      threeDomains()[0],
      { tls: tlsWith(a) },
      overTcp(1, { peers: [{ domain: '64502', address: endpointOf(second) }] }),
    );
    const request = treeRequest('10.1.0.1', ['10.2.0.4'], { domainSequences: [['64501', '64502']] });
    expect((await first.pce.paths.compute(request)).cost).toBe(14);
    second.trust(childTrust(expecting('as64503.example')));
    await eventually(() => expect(first.pce.sessions()).toEqual([]));
    expect((await first.pce.paths.compute(request)).routes).toEqual([]);
  });

  test('hpce path asks over TLS', async () => {
    const { child } = await startChild();
    const flags = ['--tls-cert', router.certFile, '--tls-key', router.keyFile, '--tls-ca', ca.certFile];
    const run = startHpce([
      'path',
      '--pce',
      child.address,
      ...flags,
      '--tls-peer',
      'pce.example',
      '--json',
      '10.1.0.1',
      '10.1.0.4',
    ]);
    onTestFinished(() => run.stop());
    expect(JSON.parse(await run.line(/cost/)).cost).toBe(2);
  });

  test.each([
    [() => ({ keyFile: router.keyFile }), /router.key: is not the key of .*pce.pem/],
    [() => ({ keyFile: pce.certFile }), /pce.pem: expected a private key/],
    [() => ({ caFile: pce.keyFile }), /pce.key: expected certificates/],
    [() => ({ caFile: undefined }), /needs a CA file/],
  ])('wrong files are named: case %#', (more, message) => {
    expect(() => settings(pce, more())).toThrow(message);
  });
});
