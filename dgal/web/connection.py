"""Pause editing while the server is unreachable, and afterwards list the edits that it never confirmed."""

from __future__ import annotations

import asyncio

from nicegui import ui

_STYLE = """
.offline { margin: auto; max-width: 440px; padding: 24px; border: 0; outline: 0; border-radius: 4px; font-size: 16px; }
.offline::backdrop { background: #0008; }
#popup { display: none; }
"""

# A modal <dialog> makes all else inert. The history entry's state outlasts the reload that follows a restart.
_SCRIPT = """
const notice = Object.assign(document.createElement('dialog'), {className: 'offline', role: 'alert'});
notice.textContent = 'dgal is not answering, so editing is paused. If it has stopped, run “dgal serve” again '
  + 'in the same folder. This page then comes back with your draft.';
notice.onclose = () => window.socket.connected || notice.showModal();
document.body.append(notice);
window.socket.on('disconnect', () => notice.open || notice.showModal());
window.socket.on('connect', () => notice.close());

const doubtful = (history.state?.unconfirmed ?? []).map(edit => `“${edit.text}” in ${edit.table}, row ${edit.row + 1}`);
if (doubtful.length) Quasar.Notify.create({
  message: `Your last typing may not have reached dgal. Check it, and type it again: ${doubtful.join('; ')}.`,
  type: 'warning', timeout: 0, closeBtn: 'Close',
});

let unconfirmed = [], count = 0;
const remember = edits => history.replaceState({unconfirmed: unconfirmed = edits}, '');
remember([]);
window.confirmEdits = last => remember(unconfirmed.filter(edit => edit.number > last));
document.addEventListener('typed', event => {
  const number = ++count;
  remember([...unconfirmed, {...event.detail, number}]);
  setTimeout(() => emitEvent('edits_sent', number));  // after the edit itself
}, true);
"""


async def wait_for_edit() -> None:
    """Call this first in a click's handler: the click that ends a cell's edit can arrive before the edit does."""
    await asyncio.sleep(0.3)


def watch() -> None:
    ui.add_css(_STYLE)
    ui.on("edits_sent", lambda event: _confirm(int(event.args)))
    ui.run_javascript(_SCRIPT)


def _confirm(last: int) -> None:
    ui.run_javascript(f"confirmEdits({last})")
