export interface Product {
  /** @primaryKey */
  sku: string;
  cents: number;
  left: number;
}

export interface Order {
  id: number;
  sku: string;
  cents: number;
  /** @autoCreateTime */
  placedAt: Date;
}
