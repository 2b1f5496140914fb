/** One thing that was sold. */
export interface Sale {
  /** @primaryKey */
  id: number;
  /**
   * @column item_name
   * @alias V名称
   */
  item: string;
  cents: bigint;
  isPaid: boolean;
  soldAt: Date;
  note: string | null;
  /** @json */
  tags: string[];
}
