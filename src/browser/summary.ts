import type { FormField } from './field';
import { MARKS } from './protocol';

/** The list of all errors at the top of a form, if it has one. The summary's mark holds the class of its links. */
export class Summary {
  /** The errors that no field shows. */
  others: readonly string[];

  constructor(private readonly form: HTMLFormElement) {
    const hasField = (item: Element) => {
      const id = item.querySelector('a')?.getAttribute('href')?.slice(1);
      return id !== undefined && form.ownerDocument.getElementById(id) !== null;
    };
    const items = this.elements.flatMap((element) => [...element.querySelectorAll('li')]);
    this.others = items.filter((item) => !hasField(item)).map((item) => item.textContent);
  }

  private get elements(): HTMLElement[] {
    return [...this.form.querySelectorAll<HTMLElement>(`[${MARKS.summary}]`)];
  }

  /** A hidden summary stays hidden unless `shouldOpen`, so that the page does not jump while it is filled in. */
  update(fields: readonly FormField[], shouldOpen: boolean): void {
    const [first, ...rest] = this.elements;
    if (!first || (!shouldOpen && this.elements.every((element) => element.hidden))) return;
    const items = [
      ...this.others.map((message) => this.item(first, message)),
      ...fields.flatMap(({ errors: [message], controls }) => (message ? this.item(first, message, controls[0]) : [])),
    ];
    const list = first.querySelector('ul')!;
    const isCurrent =
      items.length === list.children.length && items.every((item, at) => item.isEqualNode(list.children[at]!));
    if (!isCurrent) list.replaceChildren(...items);
    first.hidden = items.length === 0;
    for (const element of rest) element.hidden = true;
  }

  /** A hidden summary cannot take the focus, so this does nothing where there is no error. */
  focus(): void {
    this.elements[0]?.focus();
  }

  private item(summary: Element, message: string, control?: HTMLElement): HTMLElement {
    const item = document.createElement('li');
    if (!control?.id) item.append(message);
    else {
      const link = item.appendChild(document.createElement('a'));
      link.href = `#${control.id}`;
      link.className = summary.getAttribute(MARKS.summary)!;
      link.append(message);
    }
    return item;
  }
}
