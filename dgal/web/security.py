"""Security middleware: refuse cross-site requests and DNS rebinding, and set a Content Security Policy."""

from __future__ import annotations

from typing import Any

from starlette.responses import PlainTextResponse

from ..files.storage import MOST_BYTES

_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; connect-src 'self' data: blob: {sockets}; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)


class LocalOnly:
    """ASGI middleware. A foreign Host means DNS rebinding; a foreign Origin means another site's script."""

    def __init__(self, app: Any, port: int) -> None:
        self._app = app
        self._hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self._policy = _POLICY.format(sockets=" ".join(f"ws://{host}" for host in self._hosts)).encode()

    def _refusal(self, scope: Any) -> tuple[int, str] | None:
        def header(name: bytes) -> list[str]:
            return [value.decode("latin-1").lower() for key, value in scope["headers"] if key == name]

        hosts = header(b"host")
        if len(hosts) != 1 or hosts[0] not in self._hosts or any(o != f"http://{hosts[0]}" for o in header(b"origin")):
            return 403, f"dgal answers only its own page, at http://{self._hosts[0]}"
        if scope.get("method") == "POST":
            length = header(b"content-length")
            if not length or not length[0].isdecimal() or int(length[0]) > MOST_BYTES + 2**16:
                return 413, f"An upload must state its size, and be at most {MOST_BYTES >> 20} MB"
        return None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        async def with_policy(message: Any) -> None:
            if message["type"] == "http.response.start":
                added = [(b"content-security-policy", self._policy), (b"x-content-type-options", b"nosniff")]
                message = {**message, "headers": [*message.get("headers", ()), *added]}
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal is None:
            await self._app(scope, receive, with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)
