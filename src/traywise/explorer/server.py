"""`traywise explore`: serves the page to this machine alone."""

import errno
import importlib.util
import os
import socket
import threading
import webbrowser
from typing import TYPE_CHECKING, Any

from traywise.builder import solver_of, workspace_of
from traywise.explorer.explorer import Explorer
from traywise.models.core.errors import InvalidInput

if TYPE_CHECKING:
    from werkzeug.serving import BaseWSGIServer

    from traywise.flowsheet import Flowsheet

HOST = "127.0.0.1"
USUAL_PORT = 8050
POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'"
)


def explore(sheet: "Flowsheet", name: str, port: int | None, open_browser: bool, solver: str) -> None:
    """Serve until Ctrl-C. Without `port`, it takes 8050, or any that is free."""
    if importlib.util.find_spec("dash") is None:
        raise InvalidInput('explore needs Dash. Install the extra "explore", or run: pip install "dash>=4.5"')
    with listen(port) as listener:
        explorer = Explorer(workspace_of(sheet), solver_of(sheet, solver))
        server = make_server(explorer, name, listener)
    address = f"http://{HOST}:{server.server_address[1]}/"
    try:
        print(f"Exploring at {address} (Ctrl-C stops it)", flush=True)
        if open_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
    except KeyboardInterrupt:
        pass
    finally:
        server.server_close()
    # A solve cannot be interrupted from here, and Python may crash if it shuts down around a thread in IPOPT.
    # Nothing is left to save. Otherwise the lock is kept, so that no solve starts.
    if not explorer.lock.acquire(timeout=0.5):
        os._exit(0)


def listen(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InvalidInput(f"--port: must be from 0 to 65535, not {port}.")
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        why = (
            "is in use"
            if error.errno == errno.EADDRINUSE
            else f"is refused ({os.strerror(error.errno or 0)})"
        )
        raise InvalidInput(f"--port: port {port} {why}. Choose another, or leave --port out.") from None


def make_server(explorer: Explorer, name: str, listener: socket.socket) -> "BaseWSGIServer":
    """It has its own copy of `listener`."""
    from flask import Response, request
    from werkzeug import serving

    from traywise.explorer.page import build_app

    app = build_app(explorer, name)
    policy = POLICY.format(hashes=" ".join(app.csp_hashes()))

    def refuse_strangers() -> Response | None:
        # A web site can point its own name at this machine. Any port will do, for the sake of SSH tunnels.
        host = request.headers.get("Host", "").lower()
        is_local = host.partition(":")[0] in (HOST, "localhost")
        if is_local and request.headers.get("Origin", f"http://{host}") == f"http://{host}":
            return None
        return Response(f"This page is served only as {HOST} or localhost.", 403, mimetype="text/plain")

    app.server.before_request_funcs.setdefault(None, []).insert(0, refuse_strangers)

    @app.server.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    class Quiet(serving.WSGIRequestHandler):
        def log_request(self, *_: Any, **__: Any) -> None:
            pass

    port = listener.getsockname()[1]
    return serving.make_server(HOST, port, app.server, True, request_handler=Quiet, fd=listener.fileno())
