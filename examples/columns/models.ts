export interface Account {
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
}

export interface Order {
  id: number;
  accountId: number;
  cents: bigint;
  /** @default */
  placedAt: Date;
  /** @embedded */
  shipTo: Address | null;
}

export interface Address {
  city: string;
  zip?: string;
}
