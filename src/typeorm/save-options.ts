import 'typeorm';

declare module 'typeorm' {
  interface SaveOptions {
    /** The scenario of the given records for this call. Cascaded records keep their own. */
    scenario?: string;
    /** `false` skips the rules, and nothing else. */
    validate?: boolean;
    /** The language of the messages. */
    locale?: string;
    /** Reaches `when`, custom rules and validation listeners. */
    context?: unknown;
  }
}
