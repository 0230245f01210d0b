import { remember } from '../../core/util/values';
import { DAY, OFFSET, parseOffset } from './fields';

// Nothing here reads the process's own time zone.

const FIXED = new RegExp(`^(?:UTC|${OFFSET})$`);
const clocks = new Map<string, Intl.DateTimeFormat>();

/** How many milliseconds the zone is ahead of UTC at that time. */
export function offsetAt(zone: string, time: number): number {
  if (zone === 'UTC') return 0;
  if (FIXED.test(zone)) return parseOffset(zone);
  const create = () => new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  return parseOffset(remember(clocks, zone.toLowerCase(), create).format(time).split('GMT')[1]!);
}

export function isZone(zone: string): boolean {
  try {
    offsetAt(zone, 0);
    return true;
  } catch {
    return false;
  }
}

/** When the zone's clocks show `wallTime`: the first time if they do so twice, and NaN if they skip it. */
export function timeIn(zone: string, wallTime: number): number {
  if (zone === 'UTC' || Number.isNaN(wallTime)) return wallTime;
  const candidates = [wallTime - DAY, wallTime + DAY].map((near) => wallTime - offsetAt(zone, near));
  return candidates.find((time) => time + offsetAt(zone, time) === wallTime) ?? NaN;
}

/** When a day begins. Where the clocks skip midnight, that is when they resume. */
export function startOfDay(zone: string, midnight: number): number {
  const time = timeIn(zone, midnight);
  return Number.isNaN(time) && !Number.isNaN(midnight) ? midnight - offsetAt(zone, midnight - DAY) : time;
}
