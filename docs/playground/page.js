import { EXAMPLES } from './examples.js';

const FIELDS = ['text', 'to', 'digits', 'x', 'y'];
const form = document.forms[0];
const [status, error, plot, values] = ['status', 'error', 'plot', 'values'].map((id) => document.getElementById(id));
let worker;

function show({ summary = '', notes = [], message = '', svg, rows = [], busy = false }) {
  status.textContent = [summary, ...notes.map((note) => `Note: ${note}`)].join('\n');
  error.textContent = message;
  URL.revokeObjectURL(plot.src);
  plot.hidden = !svg;
  if (svg) plot.src = URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' }));
  values.replaceChildren();
  for (const [name, value] of rows) {
    const row = values.insertRow();
    row.appendChild(document.createElement('th')).textContent = name;
    row.insertCell().textContent = value;
  }
  form.elements.stop.disabled = !busy;
}

/** A run cannot be interrupted from within, so its worker is ended. */
function stop() {
  if (form.elements.stop.disabled) return;
  worker.terminate();
  worker = undefined;
  show({ summary: 'Stopped.' });
}

function start(job) {
  stop();
  worker ??= Object.assign(new Worker(new URL('worker.js', import.meta.url), { type: 'module' }), {
    onmessage: ({ data }) => show(data),
    onerror({ message }) {
      stop();
      show({ message: `The worker failed: ${message ?? 'it could not be loaded'}` });
    },
  });
  show({ summary: 'Working...', busy: true });
  worker.postMessage({ job, ...Object.fromEntries(FIELDS.map((name) => [name, form.elements[name].value])) });
}

function pick() {
  const example = EXAMPLES[form.elements.example.value];
  for (const name of FIELDS) form.elements[name].value = example[name] ?? '';
  start('solve');
}

form.elements.example.append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
form.elements.example.addEventListener('change', pick);
form.elements.stop.addEventListener('click', stop);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  start(event.submitter.name);
});
pick();
