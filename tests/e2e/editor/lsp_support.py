"""A client of the Language Server Protocol, and a test case that has one talking to `deckhand lsp`."""

import json
import re
import subprocess
import threading
from pathlib import Path
from urllib.parse import unquote, urlparse

import support

ERROR, WARNING, INFORMATION = 1, 2, 3


def units(text):
    """Returns the length of a text in UTF-16 code units."""
    return len(text.encode("utf-16-le")) // 2


def offset_of(text, position):
    lines = text.split("\n")
    line = lines[position["line"]].encode("utf-16-le")[:2 * position["character"]].decode("utf-16-le")
    return sum(len(each) + 1 for each in lines[:position["line"]]) + len(line)


def position_of(text, offset):
    return {"line": text.count("\n", 0, offset), "character": units(text[text.rfind("\n", 0, offset) + 1:offset])}


def text_in(text, span):
    return text[offset_of(text, span["start"]):offset_of(text, span["end"])]


def edited(text, edits):
    for edit in sorted(edits, key=lambda edit: offset_of(text, edit["range"]["start"]), reverse=True):
        start, end = (offset_of(text, edit["range"][each]) for each in ("start", "end"))
        text = text[:start] + edit["newText"] + text[end:]
    return text


def path_of(uri):
    return Path(unquote(urlparse(uri).path))


def framed(message):
    content = json.dumps({"jsonrpc": "2.0"} | message).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(content), content)


class Client:
    def __init__(self, command, **keywords):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **keywords)
        self.watchdog = threading.Timer(support.HANG_SECONDS, self.process.kill)
        self.watchdog.daemon = True
        self.watchdog.start()
        self.latest_id = 0
        self.answers = {}
        self.published = {}  # This has the latest parameters of publishDiagnostics for each URI.
        self.publications = []

    def send_bytes(self, content):
        self.process.stdin.write(content)
        self.process.stdin.flush()

    def notify(self, method, params=None):
        self.send_bytes(framed({"method": method, "params": params}))

    def begin(self, method, params=None):
        """Sends a request, and returns its id."""
        self.latest_id += 1
        self.send_bytes(framed({"id": self.latest_id, "method": method, "params": params}))
        return self.latest_id

    def receive(self):
        header = self.process.stdout.readline() + self.process.stdout.readline()
        assert header, "the server has ended"
        message = json.loads(self.process.stdout.read(int(re.fullmatch(rb"Content-Length: (\d+)\r\n\r\n", header)[1])))
        if "method" in message:
            self.published[message["params"]["uri"]] = message["params"]
            self.publications.append(message["params"])
        else:
            self.answers[message["id"]] = message

    def wait_until(self, condition):
        while not condition():
            self.receive()

    def answer(self, number):
        self.wait_until(lambda: number in self.answers)
        return self.answers.pop(number)

    def request(self, method, params=None):
        answer = self.answer(self.begin(method, params))
        assert "result" in answer, answer
        return answer["result"]

    def close(self):
        """Closes the server's input, and returns its exit status."""
        self.process.stdin.close()
        self.process.stdout.read()
        self.process.stdout.close()
        status = self.process.wait()
        self.watchdog.cancel()
        return status


class TestCase(support.TestCase):
    """The server starts when the first document is opened, unless a test has started it. Documents go by file name."""

    def setUp(self):
        super().setUp()
        self.client = None
        self.texts, self.versions = {}, {}

    def launch(self, *options):
        self.client = Client([support.DECKHAND, "lsp", *options], cwd=self.directory, env=self.environment)

    def start(self, *options):
        self.launch(*options)
        self.addCleanup(self.stop, self.client)
        result = self.client.request("initialize", {"rootUri": self.directory.as_uri(), "capabilities": {}})
        self.capabilities = result["capabilities"]
        self.client.notify("initialized", {})

    def stop(self, client):
        self.assertIsNone(client.request("shutdown"))
        client.notify("exit")
        self.assertEqual(client.close(), 0)

    def uri(self, name):
        return name if ":" in name else (self.directory / name).as_uri()

    def name(self, uri):
        path = path_of(uri)
        return str(path.relative_to(self.directory)) if path.is_relative_to(self.directory) else str(path)

    def text(self, name):
        return self.texts[name] if name in self.texts else (self.directory / name).read_text()

    def open(self, name, text=None, language="hlasm"):
        if not self.client:
            self.start()
        self.texts[name], self.versions[name] = self.text(name) if text is None else text, 1
        self.client.published.pop(self.uri(name), None)
        self.client.notify("textDocument/didOpen", {"textDocument": {
            "uri": self.uri(name), "languageId": language, "version": 1, "text": self.texts[name]}})

    def close(self, name):
        del self.texts[name]
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.uri(name)}})

    def replace(self, name, old, new):
        """Changes the first occurrence of a text, as typing would."""
        text = self.texts[name]
        start = text.index(old)
        span = {"start": position_of(text, start), "end": position_of(text, start + len(old))}
        self.texts[name] = text.replace(old, new, 1)
        self.versions[name] += 1
        self.client.notify("textDocument/didChange", {
            "textDocument": {"uri": self.uri(name), "version": self.versions[name]},
            "contentChanges": [{"range": span, "text": new}]})

    def diagnostics(self, name):
        """Waits for the diagnostics of a document's latest version."""
        uri = self.uri(name)
        self.client.wait_until(lambda: self.client.published.get(uri, {}).get("version") == self.versions[name])
        # A request brings the document up to date with its members, and diagnostics come before its answer.
        self.client.answer(self.client.begin("textDocument/documentHighlight", self.about(name)))
        return self.client.published[uri]["diagnostics"]

    def faults(self, name):
        """Returns the line, from 1, and the marked text of each diagnostic."""
        return [(each["range"]["start"]["line"] + 1, text_in(self.text(name), each["range"]))
                for each in self.diagnostics(name)]

    def about(self, name, marked=None, **params):
        """Returns parameters for a document. `marked` is a piece of its text, with | at the position that is meant."""
        params["textDocument"] = {"uri": self.uri(name)}
        if marked:
            text = self.texts[name]
            params["position"] = position_of(text, text.index(marked.replace("|", "")) + marked.index("|"))
        return params

    def ask(self, method, name, marked=None, **params):
        return self.client.request("textDocument/" + method, self.about(name, marked, **params))

    def place(self, location):
        """Returns the file, the line from 1, and the text of a location."""
        name = self.name(location["uri"])
        return name, location["range"]["start"]["line"] + 1, text_in(self.text(name), location["range"])

    def after(self, edit):
        """Returns the new text of each file that an edit of the workspace changes."""
        return {self.name(uri): edited(self.text(self.name(uri)), edits) for uri, edits in edit["changes"].items()}
