"""Serve the GUI on loopback."""

from __future__ import annotations

import contextlib
import socket
import webbrowser
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from ..core.errors import InputError
from ..files.repository import Repository
from .page import Page
from .security import LocalOnly


def run_server(folder: Path, port: int, open_browser: bool) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}). Choose another with --port") from None
    port = listener.getsockname()[1]
    address = f"http://127.0.0.1:{port}"

    @ui.page("/")
    def index(draft: str = "", file: str = "") -> None:
        Page(Repository(folder), draft, file)

    def announce() -> None:
        print(f"dgal is at {address} and works in {folder.absolute()}. Ctrl-C stops it.", flush=True)
        if open_browser:
            webbrowser.open(address)

    app.on_startup(announce)
    site = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    # A long solve can keep Python busy; the page must not give up its edits meanwhile.
    ui.run_with(site, title="dgal", reconnect_timeout=120, show_welcome_message=False)
    config = uvicorn.Config(LocalOnly(site, port), log_level="warning", timeout_graceful_shutdown=2)
    with listener, contextlib.suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
