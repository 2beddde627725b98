"""The dashboard opens its WebSocket only under the names that it was given."""

import http.client
import socket
import tomllib

from opfcore.paths import ROOT
from tests.cli.test_processes import running

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "b3BmY29yZSB0ZXN0IGtleQ==",
}
ACCEPTED, REFUSED = 101, 403


def handshake(port, name):
    """Always with our own server on 127.0.0.1; the name is only a header."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    headers = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}", **UPGRADE}
    try:
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_another_host_is_refused_whatever_the_folder_says(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\nallowedHosts = ["*"]\n')
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    line = f"app --no-browser --workers 1 --port {port} --allow-host proxy.test"
    with running(line, tmp_path) as server:
        assert str(port) in server.stdout.readline()
        names = ("127.0.0.1", "localhost", "proxy.test", "other.test")
        assert [handshake(port, name) for name in names] == [ACCEPTED] * 3 + [REFUSED]


def test_streamlit_run_has_the_same_names():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))
    assert config["server"]["allowedHosts"] == ["127.0.0.1", "localhost"]
