// Models that `deno doc` shows whole, so that the type checker is never asked.
import { type Brand, Color, Level } from "./base.ts";

export type UserId = Brand<number, "UserId">;
export type Role = "admin" | "member";
type Maybe<T> = T | null;

interface Stamped<T> {
  /** @default */
  stamp: T;
}

/**
 * Somebody who can sign in.
 *
 * @table main.members
 */
export interface Person extends Stamped<Date> {
  id: UserId;
  /** Ask bob@example.com or @bob. @column user_name @alias V名称, "log in" */
  username: string;
  role: Role;
  level: Level;
  color: Maybe<Color>;
  code: `${string}-${number}`;
  SHA256Hash?: Uint8Array;
  /** @JSON */ settings: Settings;
  /**
   * Where parcels go.
   * It may change; `@ignore` does not apply.
   *
   * @embedded
   * @deprecated Use the address book.
   */
  home?: Address | null;
  // deno-fmt-ignore
  'first-name': string;
  年龄: number;
  describe(): string;
}

export interface Settings {
  theme: Theme;
}

export interface Theme {
  colors: string[];
}

export interface Address {
  /** @alias 城市 */
  city: string;
  /** @embedded "" */
  geo: { /** @column latitude */ lat: number; lng: number };
  /** @ignore */
  geocoder: Map<string, string>;
}

export type Membership = Stamped<number> & {
  /** @primaryKey */ personId: UserId;
  /** @primaryKey The team's short name. */
  team: string;
};

export type Profile =
  & Partial<Pick<Person, "username" | "role">>
  & Readonly<Omit<Membership, "team">>;

export class Device {
  constructor(
    /** @column serial_no */
    // @ts-expect-error: the project itself has erasable syntax only
    readonly id: string,
    // @ts-expect-error: likewise
    public uses = 0,
    // @ts-expect-error: likewise
    private key?: Map<string, string>,
    _plain?: symbol,
  ) {}
}

export default class Query {
  static made = 0;
  /** @primaryKey */
  text = "";
  hits = 0;
  cents = -1n;
  open = true;
  ranAt = new Date(0);
  #secret = 1;
  private cache = new Map<string, string>();
  run = (): number => this.#secret + this.cache.size;

  get isPopular(): boolean {
    return this.hits > 9;
  }

  /** @column secret_value */
  get secret(): number {
    return this.#secret;
  }

  [Symbol.dispose](): void {}
}

export class Service {
  start(): void {}
}

export const DEFAULTS = { level: Level.Low, color: Color.Red };
