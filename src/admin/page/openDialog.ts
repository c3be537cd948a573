import { type Child, h } from './dom.js';
import { Conflict } from './send.js';

/** Takes the sentence that tells what a dialog did. After a failure there is none. */
export type Done = (message?: string) => void;

/** A modal form. It stays open, with the error, if `submit` fails. */
export function openDialog(
  title: string,
  action: string,
  content: Child[],
  done: Done,
  submit: () => Promise<string>,
): void {
  const error = h('p', { role: 'alert' });
  const confirm = h('button', { className: 'primary' }, action);
  const cancel = h('button', { type: 'button', onclick: () => dialog.close() }, 'Cancel');
  const actions = h('div', { className: 'actions' }, cancel, confirm);
  // A request that is under way cannot be called back, so nothing may seem to cancel it.
  const fields = h('fieldset', {}, h('h2', {}, title), ...content, error, actions);
  const form = h('form', {}, fields);
  const dialog = h('dialog', { ariaLabel: title }, form);
  dialog.onclose = () => (fields.disabled ? dialog.showModal() : dialog.remove());
  const setBusy = (isBusy: boolean): void => {
    fields.disabled = isBusy;
    confirm.textContent = isBusy ? 'Saving…' : action;
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    error.textContent = '';
    setBusy(true);
    submit().then(
      (message) => {
        setBusy(false);
        dialog.close();
        done(message);
      },
      (failure: Error) => {
        setBusy(false);
        error.textContent = failure.message;
        confirm.disabled = failure instanceof Conflict;
        (confirm.disabled ? cancel : confirm).focus();
        // The roles may have changed, by this request or by the one that made it fail.
        done();
      },
    );
  };
  document.body.append(dialog);
  dialog.showModal();
}
