export const ROLES = ['ingest', 'worker', 'coordinator', 'gateway'] as const;

export type RoleName = (typeof ROLES)[number];
