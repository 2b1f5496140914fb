/** An order, as the API lists it. */
export interface Order {
  id: number;
  /** @index */
  status: string;
  cents: number;
}

/** How far the job has read a list. */
export interface Cursor {
  /** @primaryKey */
  list: string;
  /** The URL of the page to read next, or null once the list was read whole. */
  next: string | null;
}
