import { emit } from './events';
import { MARKS } from './protocol';

/** For how long a second click on the submit button is ignored. Not for ever, since the page stays after a download. */
const REPEAT_GUARD = 5000;

type Button = HTMLButtonElement | null;

/** Holds a submission back until the form has passed, and then repeats it with the same button. */
export class Submission {
  isWaiting = false;
  private isApproved = false;
  private sent: { readonly event: SubmitEvent; readonly until: number } | undefined;

  constructor(
    private readonly form: HTMLFormElement,
    private readonly signal: AbortSignal,
    /** Left out when the form is not checked on submit. */
    private readonly passes: (() => Promise<boolean>) | undefined,
  ) {
    // In the capture phase, so that the page's own listeners see only the submission that goes through.
    form.addEventListener('submit', (event) => this.intercept(event), { capture: true, signal });
    form.addEventListener('input', () => (this.sent = undefined), { signal });
    addEventListener('pageshow', () => (this.sent = undefined), { signal });
  }

  private intercept(event: SubmitEvent): void {
    const submitter = event.submitter as Button;
    const { form, sent, passes } = this;
    // The server writes the opening tag before it knows of the fields.
    if (form.querySelector(`[type=file][${MARKS.control}]`)) form.setAttribute('enctype', 'multipart/form-data');
    const isRepeat = sent?.event.submitter === submitter && !sent.event.defaultPrevented && Date.now() < sent.until;
    if (!isRepeat && (this.isApproved || !passes || submitter?.formNoValidate)) {
      this.sent = { event, until: Date.now() + REPEAT_GUARD };
      this.isWaiting = false;
      return;
    }
    event.preventDefault();
    event.stopImmediatePropagation();
    if (passes && !isRepeat && !this.isWaiting) void this.submitAfter(passes, submitter);
  }

  private async submitAfter(passes: () => Promise<boolean>, submitter: Button): Promise<void> {
    const { form } = this;
    this.isWaiting = true;
    form.setAttribute('aria-busy', 'true');
    try {
      const isValid = await passes();
      // A form ignores requestSubmit() until its submit event is over.
      await new Promise((resolve) => setTimeout(resolve));
      if (!isValid || !this.isWaiting || this.signal.aborted || !emit(form, 'rules:beforesubmit', { submitter }))
        return;
      this.isApproved = true;
      HTMLFormElement.prototype.requestSubmit.call(form, submitter?.form === form ? submitter : null);
    } finally {
      this.isApproved = this.isWaiting = false;
      form.removeAttribute('aria-busy');
    }
  }
}
