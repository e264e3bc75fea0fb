export interface Endpoint {
  readonly host: string;
  /** 0 takes a free one. */
  readonly port: number;
}
