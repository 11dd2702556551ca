"""Drives `wdm lsp` over standard input and output, as an editor does."""

import json
import subprocess
import sys
import threading

import pytest

pytest.importorskip("pygls")

#: Only a server that hangs takes this long.
PATIENCE_S = 120


class Editor:
    def __init__(self, server, uri):
        self.server, self.document, self.version = server, {"uri": uri}, 0

    def send(self, method, params, **fields):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **fields}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n" % len(body) + body)
        self.server.stdin.flush()

    def receive(self, wanted):
        while True:
            headers = dict(
                line.split(b":", 1)
                for line in iter(lambda: self.server.stdout.readline().strip(), b"")
            )
            message = json.loads(self.server.stdout.read(int(headers[b"Content-Length"])))
            if wanted in (message.get("id"), message.get("method")):
                return message

    def ask(self, method, params):
        self.send(method, params, id=method)
        return self.receive(method)["result"]

    def ask_at(self, feature, line, character):
        position = {"line": line, "character": character}
        return self.ask(
            f"textDocument/{feature}", {"textDocument": self.document, "position": position}
        )

    def type(self, text):
        self.version += 1
        document = self.document | {"version": self.version}
        if self.version == 1:
            self.send(
                "textDocument/didOpen",
                {"textDocument": document | {"languageId": "wdm", "text": text}},
            )
        else:
            self.send(
                "textDocument/didChange",
                {"textDocument": document, "contentChanges": [{"text": text}]},
            )
        return self.receive("textDocument/publishDiagnostics")["params"]["diagnostics"]


@pytest.fixture
def editor(tmp_path):
    command = [sys.executable, "-m", "wdmdsl", "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        watchdog = threading.Timer(PATIENCE_S, server.kill)
        watchdog.start()
        yield Editor(server, (tmp_path / "my plan.wdm").as_uri())
        watchdog.cancel()
        server.kill()


def test_a_session(editor, tmp_path):
    offered = editor.ask("initialize", {"processId": None, "capabilities": {}})["capabilities"]
    assert {"completionProvider", "hoverProvider", "documentFormattingProvider"} <= set(offered)
    editor.send("initialized", {})

    # The emoji is two of the editor's UTF-16 units.
    (error,) = editor.type('# Ports\r\ntransceiver "😀" { rate = 10 Gbps, raech = 5 km }\r\n')
    assert error["range"] == {
        "start": {"line": 1, "character": 35},
        "end": {"line": 1, "character": 40},
    }
    assert "did you mean `reach`" in error["message"]
    assert "reach" in [item["label"] for item in editor.ask_at("completion", 1, 37)]
    assert "Capacity of one lightpath" in editor.ask_at("hover", 1, 20)["contents"]["value"]

    (tmp_path / "d.csv").write_text("from,to,gbps\nA,B,x\n")
    (error,) = editor.type('transceiver t{rate=1G}\ntraffic=read("d.csv")')
    assert error["range"]["start"] == {"line": 1, "character": 14}
    assert error["relatedInformation"][0]["location"]["uri"] == (tmp_path / "d.csv").as_uri()

    options = {"tabSize": 2, "insertSpaces": True}
    (edit,) = editor.ask(
        "textDocument/formatting", {"textDocument": editor.document, "options": options}
    )
    assert edit["newText"] == 'transceiver t { rate = 1 G }\ntraffic = read("d.csv")\n'
    assert edit["range"]["end"] == {"line": 1, "character": 21}

    assert editor.type("minimize cost\n") == []
    assert editor.ask("shutdown", None) is None
    editor.send("exit", None)
    assert editor.server.wait() == 0
