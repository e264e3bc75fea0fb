export type { AcceptOptions } from './acceptor.ts';
export type { Bus, BusHandler, BusMessage } from './bus/bus.ts';
export { BusEndpoint, type BusEndpointOptions } from './bus/endpoint.ts';
export { InProcessBus } from './bus/in-process-bus.ts';
export { checkNatsServers, NatsBus, type NatsOptions } from './bus/nats-bus.ts';
export type { Channel, ChannelReceiver } from './channel.ts';
export { type Cancel, type Clock, systemClock } from './clock.ts';
export type { DialOptions } from './dial.ts';
export {
  BusError,
  DialError,
  ignoring,
  ListenError,
  REPAIR_ADVICE,
  RecordTooLarge,
  SealError,
  StoreError,
  StoreFull,
} from './errors.ts';
export { Redialler, type RedialOptions } from './redial.ts';
export type { Session, SessionCounters, SessionOptions } from './session.ts';
export * from './store/index.ts';
export { type Caller, callerOf, clientFault, type Identity, proves, type TlsSettings } from './tcp/certificate.ts';
export { dialTcp, type TcpDialOptions, type TcpTarget, targetFault } from './tcp/dialler.ts';
export { listenTcp, type TcpListener, type TcpListenOptions } from './tcp/listener.ts';
