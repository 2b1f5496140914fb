export type AccountId = number & { readonly brand: "AccountId" };

export interface Account {
  /** @primaryKey */
  id: number;
  /**
   * What the person signs in with.
   *
   * @column user_name
   * @alias V名称
   */
  username: string;
  role: "admin" | "member";
  balance: number;
  isActive: boolean;
  note: string | null;
  /** @ignore */
  session?: string;
}

export interface Address {
  city: string;
  zip?: string;
}

export class Order {
  /** @primaryKey */
  id = 0;
  accountId = 0 as AccountId;
  cents = 0n;
  placedAt: Date = new Date();
  /** @embedded */
  shipTo: Address | null = null;

  isFree(): boolean {
    return this.cents === 0n;
  }
}

/** One field of every kind. */
export interface Sample {
  /** @primaryKey */
  id: number;
  text: string | null;
  real: number | null;
  big: bigint | null;
  flag: boolean | null;
  /** In a column with no time zone. */
  at: Date | null;
  /** In a column that holds an instant. */
  instant: Date | null;
  bytes: Uint8Array | null;
  /** @json */
  data: unknown;
  extra?: string;
}

/**
 * Names that could collide with something.
 *
 * @table 'order "by" `x`?'
 */
export interface Awkward {
  /** @primaryKey */
  table: string;
  /** @primaryKey */
  name: string;
  /** @column select */
  as: string;
  /** @column "a\"b`c'd; -- $1 ?" */
  then: string;
  constructor: string | null;
  /** @column proto */
  __proto__: string | null;
}
