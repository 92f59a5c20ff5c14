"""Turn away every request that does not come from the app's own page."""

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jaxgrid.app.work.files import MOST_BYTES

ADDRESS = "127.0.0.1"
FORM_BYTES = 1_000_000  # what an upload has beside its files
# Vue compiles its templates in the page, so scripts must be inline and may be evaluated. Nothing may leave the origin.
POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; connect-src 'self' ws://{host}; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'; object-src 'none'"
)


class Guard:
    """Any website can make a browser call 127.0.0.1. The Host and the Origin that the browser sends give it away."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {name if port == 80 else f"{name}:{port}" for name in (ADDRESS, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        if refusal := self._refusal(headers):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close"})
            return await refusal(scope, receive, send)

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = b"content-security-policy", POLICY.format(host=headers["host"]).encode()
                message["headers"] = [*message.get("headers", ()), policy, (b"x-content-type-options", b"nosniff")]
            await send(message)

        await self.app(scope, receive, send_with_policy)

    def _refusal(self, headers: Headers) -> PlainTextResponse | None:
        host = headers.get("host", "")
        # An image or a script of another site comes with no Origin. A link to the app is harmless.
        is_embedded = headers.get("sec-fetch-site") in {"cross-site", "same-site"}
        is_embedded &= headers.get("sec-fetch-dest") != "document"
        if host not in self.hosts or headers.get("origin", f"http://{host}") != f"http://{host}" or is_embedded:
            return PlainTextResponse("The app answers only its own page, on this computer.", 403)
        if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > MOST_BYTES + FORM_BYTES:
            return PlainTextResponse(f"An upload must state its size, of at most {MOST_BYTES // 10**6} MB.", 413)
        return None
