/** Bounds on the work that one failure can cause. Past a limit an error keeps its status and code. */
export interface Limits {
  /** Details in a response. One more then says how many were left out. Default 100. */
  readonly maxDetails?: number | undefined
  /** Levels of nesting written for `meta` and fields. Default 32. */
  readonly maxMetaDepth?: number | undefined
  /** Bytes in the body of an error response. Default 256 KiB. */
  readonly maxBodyBytes?: number | undefined
  /** Bytes read of another service's error body. Default 1 MiB. */
  readonly maxReadBytes?: number | undefined
  /** Levels of nesting accepted in a JSON request body. Default 256. */
  readonly maxRequestDepth?: number | undefined
  /** Values in a request body up to which every issue is reported; a larger body gets its first. Default 5,000. */
  readonly maxCheckedValues?: number | undefined
}

export type ResolvedLimits = { readonly [Name in keyof Limits]-?: number }

/** It stands by itself, so that `/plain` bundles no other limit. */
export const defaultMaxReadBytes = 1_048_576

export const defaultLimits: ResolvedLimits = {
  maxDetails: 100,
  maxMetaDepth: 32,
  maxBodyBytes: 262_144,
  maxReadBytes: defaultMaxReadBytes,
  maxRequestDepth: 256,
  maxCheckedValues: 5000
}

const isLimit = (name: string, value: unknown): boolean =>
  Object.hasOwn(defaultLimits, name) && typeof value === "number" && value >= 0

/** For functions that must not throw: a limit that makes no sense keeps its default. */
export const resolveLimits = (limits: Limits | undefined): ResolvedLimits =>
  limits
    ? { ...defaultLimits, ...Object.fromEntries(Object.entries(limits).filter((entry) => isLimit(...entry))) }
    : defaultLimits

/** For start-up, where a limit that makes no sense should stop the program. */
export const checkLimits = (limits: Limits | undefined): void => {
  for (const [name, value] of Object.entries(limits ?? {})) {
    if (value !== undefined && !isLimit(name, value)) {
      const names = Object.keys(defaultLimits).join(", ")
      throw new Error(`Invalid limit ${name}: ${String(value)}. A limit is a number from 0 up, one of ${names}.`)
    }
  }
}
