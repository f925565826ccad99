"""The language server reads the configuration of Che4z's, as that project's documentation and schemas describe it."""

import json

import lsp_support
from lsp_support import ERROR, INFORMATION, WARNING

GROUPS, PROGRAMS = ".hlasmplugin/proc_grps.json", ".hlasmplugin/pgm_conf.json"


class ProcessorGroups(lsp_support.TestCase):
    def configure(self, libraries, programs=({"program": "*", "pgroup": "G"},), group=(), **top):
        self.write(GROUPS, json.dumps({"pgroups": [{"name": "G", "libs": libraries, **dict(group)}], **top}, indent=1))
        self.write(PROGRAMS, json.dumps({"pgms": programs}, indent=1))

    def member_found(self, program="src/a.asm"):
        self.open(program, " COPY PART\n END\n")
        location = self.ask("definition", program, "|PART")
        return location and self.name(location["uri"])

    def note_of(self, program, text):
        self.open(program, f" MNOTE 4,'{text}'\n END\n")
        return self.diagnostics(program)[0]["message"]

    def faults_of_configuration(self, name):
        self.open("a.asm", " END\n")
        self.diagnostics("a.asm")
        return [(each["severity"], lsp_support.text_in(self.text(name), each["range"]))
                for each in self.client.published.get(self.uri(name), {}).get("diagnostics", [])]

    def test_libraries_are_searched_in_order(self):
        self.write("one/PART", "")
        self.write("two/PART", "")
        self.configure(["none/", {"path": "two"}, "one/"])
        self.assertEqual(self.member_found(), "two/PART")

    def test_paths_may_have_wildcards_and_variables(self):
        self.write("libs/old/mäc/PART", "")
        self.write(".vscode/settings.json", '{"site.libs": "libs", "site": {"age": "old"}} // ours')
        for pattern, is_found in (
                ("libs/*/mäc", True), ("libs/*", False), ("**/m?c", True), ("libs/**/old/mäc/", True),
                ("libs/**", True),
                ("l**c", True), ("libs/o?/mäc", False), ("libs\\old\\mäc", True), ("${workspaceFolder}/**/m*", True),
                ("${config:site.libs}/${config:site.age}/mäc", True), ("../work/libs/*/*", True),
                (self.uri("libs/old/mäc"), True), (f"{self.directory}/libs/old/mäc", True)):
            with self.subTest(pattern):
                self.configure([pattern])
                self.assertEqual(self.member_found(), "libs/old/mäc/PART" if is_found else None)

    def test_macro_extensions_choose_among_the_files(self):
        for name in "PART", "PART.cpy", "PART.hlasm":
            self.write("lib/" + name, "")
        for top, own, found in ((["hlasm"], [], "lib/PART.hlasm"), ([".hlasm"], [""], "lib/PART"),
                                ([".mac"], [], None)):
            with self.subTest(top=top, own=own):
                self.configure([{"path": "lib", "macro_extensions": own}], macro_extensions=top)
                self.assertEqual(self.member_found(), found)

    def test_a_program_that_is_named_comes_before_wildcards(self):
        self.write("lib/PART", "")
        self.configure(["lib"],
                       [{"program": "src/*.asm", "pgroup": "G"}, {"program": "src/b.asm", "pgroup": "*NOPROC*"}])
        self.assertEqual([self.member_found(name) for name in ("src/a.asm", "src/deep/a.asm", "src/b.asm", "c.asm")],
                         ["lib/PART", "lib/PART", None, None])
        self.assertEqual(self.faults_of_configuration(PROGRAMS), [])

    def test_a_member_has_the_libraries_of_its_group(self):
        self.write("one/OUTER", "")
        self.write("two/PART", "")
        self.configure(["one", "two"], [])
        self.assertEqual(self.member_found("one/OUTER"), "two/PART")

    def test_a_programs_options_override_its_groups(self):
        self.write("lib/FIRST", " GBLC &SITE\n&SITE SETC 'HOME'\n")
        options = {"SYSPARM": "ONE", "SYSTEM_ID": "z/OS", "RENT": True, "PROFILE": "FIRST", "OPTABLE": "ZS9"}
        programs = [{"program": "a.asm", "pgroup": "G"},
                    {"program": "b.asm", "pgroup": "G", "asm_options": {"SYSPARM": "TWO", "RENT": False}}]
        self.configure(["lib"], programs, {"asm_options": options})
        text = "&SYSPARM &SYSTEM_ID &SYSOPT_RENT &SITE"
        self.assertEqual(self.note_of("a.asm", text), "ONE z/OS 1 HOME")
        self.assertEqual(self.note_of("b.asm", text), "TWO z/OS 0 HOME")
        self.assertEqual(self.client.request("deckhand/assemblerArguments", self.about("b.asm")),
                         ["-I", str(self.directory / "lib"), "--sysparm", "TWO"])

    def test_the_files_may_have_comments(self):
        self.write("a//b/PART", "")
        self.write(GROUPS, '\ufeff// ours\r\n{"pgroups": [ /* "one",\n*/ {"name": "G\\"", "libs": ["a//b", /* */ ]}]}')
        self.write(PROGRAMS, '{"pgms": [{"program": "*", "pgroup": "G\\""}]} // the end')
        self.assertEqual(self.member_found(), "a/b/PART")

    def test_faults_are_shown_in_the_configuration(self):
        self.configure(["gone", {"path": "spare", "optional": True}, {"dataset": "SYS1.MACLIB"}, "${config:unset}"],
                       [{"program": "*", "pgroup": "OTHER"}])
        self.assertEqual(self.faults_of_configuration(GROUPS),
                         [(ERROR, '"gone"'), (WARNING, '"SYS1.MACLIB"'), (WARNING, '"${config:unset}"')])
        self.assertEqual(self.faults_of_configuration(PROGRAMS), [(WARNING, '"OTHER"')])
        self.write(GROUPS, '{"pgroups": [}')
        self.assertEqual(self.faults_of_configuration(GROUPS), [(ERROR, "}")])
        self.configure([])
        self.assertEqual(self.faults_of_configuration(GROUPS), [])

    def test_a_limit_suppresses_the_diagnostics_of_a_file_that_is_not_listed(self):
        self.configure([])
        self.write(PROGRAMS, '{"pgms": [{"program": "a.asm", "pgroup": "G"}], "diagnosticsSuppressLimit": 1}')
        for name, severities in ("a.asm", [ERROR, ERROR]), ("b.asm", [INFORMATION]):
            self.open(name, " LR 1,17\n LR 1,18\n END\n")
            self.assertEqual([each["severity"] for each in self.diagnostics(name)], severities)
