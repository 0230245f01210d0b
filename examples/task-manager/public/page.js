/* global document */
// Comforts only: every page works without this file, and validation needs none of it.

/** Shows "Waiting for" only while it applies. A disabled input is not checked, and loses its error. */
function watchStatus(status) {
  const input = document.querySelector('[name="Task[waitingFor]"]');
  const update = () => (input.parentElement.hidden = input.disabled = status.value !== 'waiting');
  status.addEventListener('change', update);
  update();
}

/** Adds and removes rows without asking the server. */
function watchRows(rows) {
  const template = document.querySelector('#blank-row');
  const add = document.querySelector('button[name=add]');
  // No number is used twice, so ids stay unique and the rows arrive in the order of the page.
  let next = rows.children.length;
  const numberButtons = () =>
    rows
      .querySelectorAll('[name=remove]')
      .forEach((button, index) => button.setAttribute('aria-label', `Remove row ${index + 1}`));
  add.addEventListener('click', (event) => {
    event.preventDefault();
    rows.insertAdjacentHTML('beforeend', template.innerHTML.replaceAll('__row__', next++));
    numberButtons();
    rows.lastElementChild.querySelector('[type=text]').focus();
  });
  rows.addEventListener('click', (event) => {
    if (event.target.name !== 'remove') return;
    event.preventDefault();
    event.target.closest('[data-row]').remove();
    numberButtons();
    add.focus();
  });
}

document.querySelectorAll('[name="Task[status]"]').forEach(watchStatus);
document.querySelectorAll('#rows').forEach(watchRows);
