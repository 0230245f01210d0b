/** A promise that `open()` resolves. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open: (value?) => open(value) });
}

export const never = () => new Promise(() => {});
