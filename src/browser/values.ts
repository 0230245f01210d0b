import { Attribute } from '../core/rule/attribute';
import { below, type Issue } from '../core/rule/issues';
import { isDate, isList, isObject, isPlainObject } from '../core/util/values';
import type { ClientAttribute } from './protocol';
import { checkRecord, type Report } from './record';

// Checks the values that a framework's form holds, for `clientSchema()`.

/** A copy of the value as it will arrive: what JSON makes of dates and NaN, and the files of a `FileList`. */
function asSent(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (isDate(value)) return value.toJSON();
  if (isList(value)) return value.map(asSent);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asSent(item)]));
  if (Object.prototype.toString.call(value) !== '[object FileList]') return value;
  const files = [...(value as FileList)];
  return files.length > 1 ? files : files[0];
}

export async function checkValues(
  attributes: readonly ClientAttribute[],
  values: unknown,
  locale: string,
  report: Report,
): Promise<Issue[]> {
  const read = ({ attribute }: ClientAttribute) =>
    isObject(values) ? new Attribute(attribute).read(values) : undefined;
  const inputs = attributes.map((data) => ({ data, sent: asSent(read(data)), isFlat: false, isWanted: true }));
  const issues = await checkRecord(inputs, locale, report);
  for (const data of attributes) {
    if (!data.nested) continue;
    const held = read(data);
    for (const [index, child] of (isList(held) ? held : [held]).entries()) {
      // A wrong shape is left to the server, which knows whether it wants one model or a list.
      if (!isObject(child) || isList(child)) continue;
      const path = [...data.attribute.split('.'), ...(isList(held) ? [index] : [])];
      for (const issue of await checkValues(data.nested, child, locale, report)) issues.push(below(path, issue));
    }
  }
  return issues;
}
