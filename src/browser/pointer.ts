const LONGEST_PRESS = 1000;

/**
 * Gives a function that waits for the end of a click. Pressing a button takes the focus from a field, and an error
 * that came or went just then would move the button from under the pointer, so that the click is lost.
 */
export function watchPointer(signal: AbortSignal): () => Promise<void> | undefined {
  let pressed: Promise<void> | undefined;
  let release: (() => void) | undefined;
  const press = () => {
    pressed = new Promise((resolve) => {
      release = () => setTimeout(resolve);
      // A drop-down list keeps the release to itself.
      setTimeout(resolve, LONGEST_PRESS);
    });
  };
  const options = { capture: true, signal };
  addEventListener('pointerdown', press, options);
  for (const name of ['pointerup', 'pointercancel']) addEventListener(name, () => release?.(), options);
  return () => pressed;
}
