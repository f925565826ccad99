"""The language server's life, its answers to bad messages, cancellation, and text that would run for ever."""

import random
import re
import unittest
from pathlib import Path

import host_support
import lsp_support
import support
from lsp_support import framed

PARSE_ERROR, INVALID_REQUEST, METHOD_NOT_FOUND, INVALID_PARAMS = -32700, -32600, -32601, -32602
NOT_INITIALIZED, CANCELLED, CONTENT_MODIFIED = -32002, -32800, -32801

# The many lines give the loop an allowance of steps that lasts for many seconds.
ENDLESS = ".AGAIN   ACTR  100\n         AGO   .AGAIN\n" + "*\n" * 100_000 + "         END\n"

REQUESTS = ("definition", "references", "documentHighlight", "prepareRename", "rename", "hover", "completion",
            "codeAction", "documentSymbol", "foldingRange", "semanticTokens/full", "semanticTokens/range")


class Life(lsp_support.TestCase):
    def error_of(self, method, params=None):
        return self.client.answer(self.client.begin(method, params))["error"]["code"]

    def test_requests_are_refused_before_initialize_and_after_shutdown(self):
        self.launch("--stdio")
        self.assertEqual(self.error_of("textDocument/hover"), NOT_INITIALIZED)
        self.assertEqual(self.client.request("initialize", {})["capabilities"]["positionEncoding"], "utf-16")
        self.assertEqual(self.error_of("initialize"), INVALID_REQUEST)
        self.assertEqual(self.error_of("textDocument/formatting"), METHOD_NOT_FOUND)
        self.assertEqual(self.error_of("textDocument/hover", self.about("closed.asm")), INVALID_PARAMS)
        self.client.request("shutdown")
        self.assertEqual(self.error_of("textDocument/hover"), INVALID_REQUEST)
        self.client.notify("exit")
        self.assertEqual(self.client.close(), 0)

    def test_leaving_without_a_shutdown_gives_status_1(self):
        self.launch()
        self.client.request("initialize", {})
        self.assertEqual(self.client.close(), 1)

    def test_a_file_on_the_command_line_is_refused(self):
        self.assertIn("takes no file", self.deckhand("lsp", "a.asm", status=support.CANNOT_RUN).stderr)

    def test_a_malformed_message_gets_an_error_and_the_next_an_answer(self):
        self.open("a.asm", "A EQU 1\n END\n")
        for content, code in (b"Content-Length: 3\r\n\r\n{]x", PARSE_ERROR), (framed({}), INVALID_REQUEST):
            self.client.send_bytes(content)
            self.assertEqual(self.client.answer(None)["error"]["code"], code)
        self.assertEqual(self.ask("documentSymbol", "a.asm")[0]["name"], "A")

    def test_parameters_of_the_wrong_shape_do_no_harm(self):
        self.open("a.asm", "A EQU 1\n END\n")
        far = {"line": 1 << 40, "character": -5}
        for odd in None, 7, "x", [], far, {"start": far, "end": None}:
            params = self.about("a.asm") | dict.fromkeys(("position", "range", "newName", "context"), odd)
            for method in REQUESTS:
                self.client.answer(self.client.begin("textDocument/" + method, params))
            for method in "didOpen", "didChange", "didClose":
                self.client.notify("textDocument/" + method, odd)
            self.client.notify("textDocument/didChange", params | {"contentChanges": [odd, {"range": odd}]})
        self.assertEqual(self.ask("documentSymbol", "a.asm")[0]["name"], "A")


class StaleWork(lsp_support.TestCase):
    def test_a_change_ends_the_assembly_of_the_text_before_it(self):
        self.open("a.asm", ENDLESS)
        number = self.client.begin("textDocument/documentSymbol", self.about("a.asm"))
        self.replace("a.asm", "AGO   .AGAIN", "ANOP")
        self.assertEqual(self.client.answer(number)["error"]["code"], CONTENT_MODIFIED)
        self.assertEqual(self.diagnostics("a.asm"), [])
        self.assertEqual([each["version"] for each in self.client.publications], [2])

    def test_requests_can_be_cancelled_while_they_run_and_while_they_wait(self):
        self.open("a.asm", ENDLESS)
        running, waiting = (self.client.begin("textDocument/foldingRange", self.about("a.asm")) for _ in range(2))
        for number in waiting, running:
            self.client.notify("$/cancelRequest", {"id": number})
            self.assertEqual(self.client.answer(number)["error"]["code"], CANCELLED)

    def test_an_endless_document_makes_way_for_another(self):
        self.open("b.asm", "B EQU 1\n END\n")
        self.open("a.asm", ENDLESS)
        self.assertEqual(self.ask("documentSymbol", "b.asm")[0]["name"], "B")
        self.assertNotIn(self.uri("a.asm"), self.client.published)


class BrokenText(lsp_support.TestCase):
    def test_runaway_macros_are_reported(self):
        sources = {
            "nested more than": " MACRO\n M\n M\n MEND\n M\n END\n",
            "too many branches": ".A AGO .A\n END\n",
            "running away": ".A ACTR 9\n&C SETC (4000)'ABCD'\n AGO .A\n END\n",
            "more than 500000 statements": ".A ACTR 9\n DS F,F,F,F,F,F,F,F\n AGO .A\n END\n",
            "copies itself": " COPY SELF\n END\n",
        }
        self.write("SELF.cpy", " COPY SELF\n")
        for number, (message, source) in enumerate(sources.items()):
            with self.subTest(message):
                self.open(f"{number}.asm", source)
                self.diagnostics(f"{number}.asm")
                # On a slow machine, the server's limit on time may come before the assembler's.
                self.assertRegex(str(self.client.publications), f"{message}|gives an assembly 5 seconds")
                self.client.publications.clear()

    def test_a_program_that_runs_away_before_its_end_is_no_member(self):
        self.open("a.asm", " AIF (&UNKNOWN).A\n.A AGO .A\n END\n")
        self.assertEqual(self.faults("a.asm"), [(1, "&UNKNOWN"), (2, ".A")])

    def test_aread_cannot_take_the_clients_messages(self):
        self.open("a.asm", "&A AREAD DSNAME='/dev/stdin'\n END\n")
        self.assertEqual([line for line, _ in self.faults("a.asm")], [1])

    def test_every_request_is_answered_while_a_program_is_mangled(self):
        pieces = ["'", "&", "(", ")", ",", " ", "\n", ".", "=", "\t", "\0", "é", "😀", "X" * 70, "\n MACRO\n",
                  "\n MEND\n",
                  " " * 50 + "X\n" + " " * 15]
        source = (support.ROOT / "assembler/macros/linkage/CALL.mac").read_text() + support.program("L CALL A,(B,C),VL")
        chance = random.Random(1)
        self.open("a.asm", source)
        for _ in range(60):
            start = chance.randrange(len(self.texts["a.asm"]) - 3)
            self.replace("a.asm", self.texts["a.asm"][start:start + chance.randrange(1, 4)], chance.choice(pieces))
            position = lsp_support.position_of(self.texts["a.asm"], chance.randrange(len(self.texts["a.asm"])))
            params = self.about("a.asm", position=position, newName="N" * chance.randrange(1, 64),
                                range={"start": position, "end": position})
            for method in REQUESTS:
                answer = self.client.answer(self.client.begin("textDocument/" + method, params))
                self.assertTrue("result" in answer or "ename" in method, answer)
        # The server has followed the edits if the text that they led to has the same faults when it comes whole.
        self.open("b.asm", self.texts["a.asm"])
        self.assertEqual(self.ask("semanticTokens/full", "a.asm"), self.ask("semanticTokens/full", "b.asm"))


class LongSession(lsp_support.TestCase):
    def kilobytes(self):
        return int(re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{self.client.process.pid}/status").read_text())[1])

    def work(self, rounds):
        for number in range(rounds):
            name = f"a{number}.asm"
            self.open(name, support.program(" COPY FIELDS\n WTO 'HELLO'\n L 1,TOTAL\n L 1,TOTLA"))
            self.replace(name, "TOTLA", "TOTAL")
            self.client.notify("textDocument/didSave", self.about(name))
            for method in REQUESTS:
                self.ask(method, name, "1,|TOTAL", newName="SUM")
            self.close(name)

    @unittest.skipIf(host_support.SANITIZED, "the sanitizers hold on to memory")
    def test_memory_does_not_grow(self):
        self.write(".hlasmplugin/proc_grps.json", '{"pgroups": [{"name": "G", "libs": ["li*", "gone"]}]}')
        self.write(".hlasmplugin/pgm_conf.json", '{"pgms": [{"program": "*", "pgroup": "G"}]}')
        self.write("lib/FIELDS", "TOTAL DS F\n")
        self.work(10)
        before = self.kilobytes()
        self.work(200)
        # The C library may keep 500 KB. Each assembly that was lost would take far more than 5 KB.
        self.assertLess(self.kilobytes() - before, 1000)
