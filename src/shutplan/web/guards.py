"""Who may talk to the board: the holder of its token, on this machine, from its own page.

The token travels in a header and not in a cookie, which browsers would also send to other local ports.
"""

import secrets

import flask

TOKEN_HEADER = "X-Shutplan-Token"
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def guard(app: flask.Flask, token: str) -> None:
    """Refuse each request that fails a check, before it is routed or its body is read."""

    @app.before_request
    def check_request() -> None:
        request = flask.request
        port, host = request.environ["SERVER_PORT"], request.headers.get("Host", "").lower()
        # Another name means that someone has pointed their own domain at this machine.
        if (host if ":" in host else f"{host}:80") not in (f"127.0.0.1:{port}", f"localhost:{port}"):
            flask.abort(403, "The board answers only at the address that `shutplan serve` printed.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            flask.abort(403, "The board answers only its own page.")
        given = request.args.get("token") if request.path == "/" else request.headers.get(TOKEN_HEADER)
        if not secrets.compare_digest((given or "").encode(errors="replace"), token.encode()):
            flask.abort(403, "Open the whole address that `shutplan serve` printed, with its token.")

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response
