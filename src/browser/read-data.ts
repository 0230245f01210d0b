import { REVIVERS, type Tagged } from './protocol';

/** Reads what the server has put into the attribute `mark`. */
export function readData<Data>(element: Element, mark: string): Data {
  return JSON.parse(element.getAttribute(mark)!, (_key, value: Partial<Tagged> | null) =>
    value?.$type ? REVIVERS[value.$type](value.text!) : value,
  ) as Data;
}
