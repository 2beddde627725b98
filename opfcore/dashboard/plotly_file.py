"""How Plotly's script reaches the browser. Loading it is the longest step to a first figure."""

from functools import partial
from pathlib import Path

import plotly
from starlette.datastructures import MutableHeaders
from starlette.responses import FileResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.components.v1 import declare_component

_FOLDER = Path(plotly.__file__).parent / "package_data"
_PATH = f"component/{__name__}.plotly/plotly.min.js"
_ADDRESS = f"{_PATH}?v={plotly.__version__}"
_FOR_GOOD = {"Cache-Control": "public, immutable, max-age=31536000"}
_PRELOAD = f"<{_ADDRESS}>; rel=preload; as=script"


def plotly_address() -> str:
    """Return the script's address relative to a page. It works without `EarlyPlotly` too."""
    declare_component("plotly", path=_FOLDER)
    return _ADDRESS


class EarlyPlotly:
    """Has each page ask for the script at once, and lets the browser keep it.

    Streamlit alone would compress its 5 MB anew for every page that is opened.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "GET":
            await self._app(scope, receive, send)
        elif scope["path"].endswith(f"/{_PATH}"):
            await FileResponse(_FOLDER / "plotly.min.js", headers=_FOR_GOOD)(scope, receive, send)
        else:
            await self._app(scope, receive, partial(_send_with_preload, send))


async def _send_with_preload(send: Send, message: Message) -> None:
    if message["type"] == "http.response.start":
        headers = MutableHeaders(scope=message)
        if headers.get("content-type", "").startswith("text/html"):
            headers.append("Link", _PRELOAD)
    await send(message)
