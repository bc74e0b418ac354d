/** What the page knows. Views are functions of it, and the API's own schemas give the types. */
import type * as planning from '../api/planning-schemas.js';
import type { Answer } from '../api/route.js';
import type * as schemas from '../api/schemas.js';
import type { ApiError } from './api.js';
import type { Place } from './place.js';

export type Run = Answer<typeof schemas.run>;
export type Status = Answer<typeof schemas.status>;
export type Summary = Answer<typeof schemas.summary> & { readonly share?: number | null };
export type NodeDetail = Answer<typeof schemas.node>;
export type Past = Answer<typeof planning.past>;
export type Adjustment = Answer<typeof planning.adjustment>;
export type Adjusted = Answer<typeof planning.adjusted>;
export type Attention = Answer<typeof planning.attention>;

/** All of it comes from one run. Which parts it has depends on the place. */
export interface Page {
  readonly place: Place;
  readonly run: Run;
  readonly levels: Answer<typeof schemas.levels>;
  readonly node?: NodeDetail;
  readonly past?: Past;
  readonly children?: Answer<typeof schemas.children>;
  readonly found?: Answer<typeof schemas.nodes>;
  readonly attention?: Attention;
  readonly adjustments?: Answer<typeof planning.adjustments>;
}

export type NodePage = Page & Required<Pick<Page, 'node' | 'past'>>;

export interface State {
  access: 'open' | 'asking' | 'refused';
  connection: 'connecting' | 'live' | 'lost';
  page?: Page;
  /** Why the place in the address cannot be shown. */
  failure?: ApiError;
  /** What came of the user's last action. It stays until they go elsewhere. */
  notes: readonly string[];
  status?: Status;
  alerts?: Answer<typeof schemas.alerts>;
  rejections?: Answer<typeof schemas.rejections>;
  /** The chart's period under the pointer or the keyboard's cursor. */
  pointedAt?: number;
  /** The gateway's clock minus the browser's. */
  skewMs: number;
  /** Of the main column, in pixels. */
  width: number;
}

export const state: State = { access: 'open', connection: 'connecting', notes: [], skewMs: 0, width: 800 };

export const hasNode = (page: Page | undefined): page is NodePage => Boolean(page?.node && page.past);
