/** A signed form over the page. It lies outside what a new run redraws, so nothing that was typed is lost. */
import { asApiError } from '../api.js';
import { find, h, show, type Attributes, type Child } from '../dom.js';
import { state, type Adjusted } from '../state.js';
import { loadPage } from '../sync.js';

const NAME_KEY = 'treecast-name';

export interface Form {
  readonly title: string;
  readonly button: string;
  readonly fields: Child;
  readonly isReasonOptional?: boolean;
  /** What sending it as it stands would do. */
  readonly preview?: (values: FormData) => Child;
  readonly send: (values: FormData, signature: { by: string; reason?: string }) => Promise<Adjusted>;
}

export const field = (label: string, control: Element): Element => h('label', {}, h('span', {}, label), control);

export const input = (name: string, attributes: Attributes): Element =>
  h('input', { name, required: true, autocomplete: 'off', ...attributes });

export const textOf = (values: FormData, name: string): string => (values.get(name) as string).trim();

export function openForm({ title, button, fields, isReasonOptional, preview, send }: Form): void {
  const dialog = find<HTMLDialogElement>('dialog');
  const text = { pattern: '.*\\S.*', maxlength: 200 };
  const [effect, problem] = [h('p', { role: 'status' }), h('p', { class: 'caution', role: 'alert' })];
  const submit = h('button', { class: 'button primary' }, button) as HTMLButtonElement;
  const cancel = h('button', { class: 'button', type: 'button' }, 'Cancel');
  const form = h(
    'form',
    {},
    h('h2', { id: 'dialog-title' }, title),
    fields,
    field(`Reason${isReasonOptional ? ' (optional)' : ''}`, input('reason', { ...text, required: !isReasonOptional })),
    field('Your name', input('by', { ...text, value: localStorage.getItem(NAME_KEY) ?? '' })),
    [effect, problem],
    h('p', { class: 'actions' }, submit, cancel),
  ) as HTMLFormElement;

  async function sendForm(): Promise<void> {
    const values = new FormData(form);
    const by = textOf(values, 'by');
    localStorage.setItem(NAME_KEY, by);
    submit.disabled = true;
    try {
      state.notes = (await send(values, { by, reason: textOf(values, 'reason') || undefined })).notes;
      dialog.close();
      await loadPage();
    } catch (error) {
      show(problem, asApiError(error).message);
      submit.disabled = false;
    }
  }

  const showPreview = (): void => show(effect, preview?.(new FormData(form)));
  form.addEventListener('input', showPreview);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    void sendForm();
  });
  cancel.addEventListener('click', () => dialog.close());
  showPreview();
  dialog.replaceChildren(form);
  dialog.showModal();
}
