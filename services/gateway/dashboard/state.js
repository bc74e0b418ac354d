/**
 * What the page knows. Views are functions of it, and the API's own schemas give the types.
 * @import { Answer } from '../api/route.js'
 * @import * as schemas from '../api/schemas.js'
 * @typedef {Answer<typeof schemas.run>} Run
 * @typedef {Answer<typeof schemas.node>} NodeDetail
 * @typedef {Answer<typeof schemas.summary> & { share?: number | null }} Summary
 * @typedef {{ readonly level: string, readonly unique_id: string }} NodeName
 *
 * @typedef {object} Page All of it comes from one run.
 * @property {import('./place.js').Place} place
 * @property {Run} run
 * @property {Answer<typeof schemas.levels>} levels
 * @property {NodeDetail} [node]
 * @property {Answer<typeof schemas.children>} [children]
 * @property {Answer<typeof schemas.nodes>} [found]
 *
 * @typedef {object} State
 * @property {'open' | 'asking' | 'refused'} access
 * @property {'connecting' | 'live' | 'lost'} connection
 * @property {Page} [page]
 * @property {import('./api.js').ApiError} [failure] Why the place in the address cannot be shown.
 * @property {string} [downloadProblem]
 * @property {Answer<typeof schemas.status>} [status]
 * @property {Answer<typeof schemas.alerts>} [alerts]
 * @property {Answer<typeof schemas.rejections>} [rejections]
 * @property {string} [pointedAt] The `ds` under the pointer or the keyboard's cursor.
 * @property {number} skewMs The gateway's clock minus the browser's.
 * @property {number} width Of the main column, in pixels.
 */

/** @type {State} */
export const state = { access: 'open', connection: 'connecting', skewMs: 0, width: 800 };
