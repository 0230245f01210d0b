/** A finding or a note of `typeorm-rules check`. */
export interface Remark {
  /**
   * `mistake` for a RuleConfigError, `unbacked` where a constraint is missing, `unbackable` where none could help, and
   * `similarScenario` for a name that may be misspelt.
   */
  readonly code: 'mistake' | 'unbacked' | 'unbackable' | 'similarScenario';
  readonly entity: string;
  readonly attribute?: string;
  readonly rule?: string;
  readonly message: string;
  readonly fix?: string;
}

export type Place = Pick<Remark, 'entity' | 'attribute' | 'rule'>;
