import { isDate } from '../../core/util/values';
import { type DateFields, DAY, wallTimeOf } from './fields';
import type { DateKind } from './iso';
import { offsetAt, startOfDay, timeIn } from './zone';

/** A point in time, with how much of it was given and in which zone. */
export interface Moment {
  readonly time: number;
  readonly kind: DateKind;
  readonly zone: string;
}

/** The zones of text that does not name its own. */
export interface Zones {
  readonly withTime: string;
  readonly withoutTime: string;
}

// The years 1 to 9999, which every format can write.
const EARLIEST = -62_135_596_800_000;
const LATEST = 253_402_300_799_999;

function existing(time: number, kind: DateKind, zone: string): Moment | undefined {
  return time > EARLIEST - DAY && time < LATEST + DAY ? { time, kind, zone } : undefined;
}

export function momentOfFields(fields: DateFields | undefined, zones: Zones): Moment | undefined {
  if (!fields) return undefined;
  const hasTime = (fields.hour ?? fields.minute ?? fields.second) !== undefined;
  const hasDate = (fields.year ?? fields.month ?? fields.day) !== undefined;
  const kind = hasTime ? (hasDate ? 'datetime' : 'time') : 'date';
  const zone = fields.zone ?? (hasTime ? zones.withTime : zones.withoutTime);
  const wallTime = wallTimeOf(fields);
  if (fields.offset !== undefined) return existing(wallTime - fields.offset, kind, zone);
  return existing(hasTime ? timeIn(zone, wallTime) : startOfDay(zone, wallTime), kind, zone);
}

/** The moment of a `Date` or of UNIX seconds. */
export function momentOfInstant(instant: Date | number, { withTime }: Zones): Moment | undefined {
  return existing(isDate(instant) ? instant.getTime() : instant * 1000, 'datetime', withTime);
}

/** The time of `moment`, cut down to a day or a time of day if `other` is no more than that. */
function comparable(moment: Moment, { kind, zone }: Moment): number {
  if (moment.kind !== 'datetime' || kind === 'datetime') return moment.time;
  const wallTime = moment.time + offsetAt(zone, moment.time);
  const midnight = Math.floor(wallTime / DAY) * DAY;
  return kind === 'date' ? startOfDay(zone, midnight) : timeIn(zone, wallTime - midnight);
}

/** Negative, zero or positive. A day is neither before nor after a time within it. */
export function compareMoments(left: Moment, right: Moment): number {
  return comparable(left, right) - comparable(right, left);
}
