// Conveniences for the console and the account page. Every page works without them.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// Times

const UNITS = { day: 86_400_000, hour: 3_600_000, minute: 60_000 };
// The page's language, with the habits of the visitor's region if the browser names one.
const { lang } = document.documentElement;
const locale = navigator.languages.find((tag) => tag.startsWith(`${lang}-`)) ?? lang;
const relative = new Intl.RelativeTimeFormat(locale, { numeric: 'auto' });
const local = (date, timeStyle) => date.toLocaleString(locale, { dateStyle: 'medium', timeStyle });

function fromNow(date) {
  const distance = date - Date.now();
  const [unit, length] = Object.entries(UNITS).find(([, size]) => Math.abs(distance) >= size) ?? [];
  return unit ? relative.format(Math.trunc(distance / length), unit) : relative.format(0, 'second');
}

function showTimes() {
  for (const time of all('time[datetime]')) {
    const date = new Date(time.dateTime);
    const isExact = 'exact' in time.dataset;
    const isNear = Math.abs(date - Date.now()) < 7 * UNITS.day;
    time.textContent = isExact ? local(date, 'medium') : isNear ? fromNow(date) : local(date, 'short');
    time.title = isExact ? fromNow(date) : local(date, 'long');
  }
}
showTimes();
setInterval(showTimes, UNITS.minute);

// Copy buttons

async function copy(element) {
  if (navigator.clipboard) return navigator.clipboard.writeText(element.textContent);
  // Pages on plain HTTP have no clipboard API.
  getSelection().selectAllChildren(element);
  if (!document.execCommand('copy')) throw new Error('The browser refused to copy.');
}

for (const button of all('.copyable button')) {
  const [text, status] = all('code, [role=status]', button.parentElement);
  const report = (isCopied) => {
    button.classList.toggle('copied', isCopied);
    status.textContent = isCopied ? status.dataset.text : '';
  };
  button.hidden = false;
  button.addEventListener('click', () =>
    copy(text).then(
      () => {
        report(true);
        setTimeout(report, 2000, false);
      },
      // Selected, it can still be copied with the keyboard.
      () => getSelection().selectAllChildren(text),
    ),
  );
}

// Lists that narrow as you type

for (const input of all('input[data-filters]')) {
  const list = document.getElementById(input.dataset.filters);
  input.addEventListener('input', () => {
    const wanted = input.value.trim().toLowerCase();
    for (const item of all('[data-keywords]', list)) item.hidden = !item.dataset.keywords.includes(wanted);
    list.querySelector('.empty').hidden = all('[data-keywords]:not([hidden])', list).length > 0;
  });
}

// The form that carries a response to a client

document.querySelector('form[data-submit]')?.submit();
