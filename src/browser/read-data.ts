import { REVIVERS, type Tagged } from './protocol';

/** Reads what the server's `encode()` wrote. */
export function decode<Data>(json: string): Data {
  return JSON.parse(json, (_key, value: Partial<Tagged> | null) =>
    value?.$type ? REVIVERS[value.$type](value.text!) : value,
  ) as Data;
}

/** Reads what the server has put into the attribute `mark`. */
export function readData<Data>(element: Element, mark: string): Data {
  return decode(element.getAttribute(mark)!);
}
