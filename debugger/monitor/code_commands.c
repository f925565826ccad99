#include "debugger/monitor/code_commands.h"

#include <sys/stat.h>

#include "debugger/core/instructions.h"
#include "debugger/report/display.h"
#include "runtime/storage.h"
#include "support/file.h"
#include "support/text_file.h"

enum {
    USUAL_LINES = 10,       /* `disassemble` shows so many instructions at a time, and `list` so many lines. */
    USUAL_LINES_BEFORE = 4, /* So many of them stand before the one of interest. */
    USUAL_CALLS = 100,
    USUAL_BRANCHES = 16,
};

bool monitor_show_code(Monitor *monitor, uint32_t address, uint64_t count, uint64_t end, Error *error)
{
    const Debuggee *debuggee = monitor->debuggee;
    const SourceLine *shown = NULL;
    for (uint64_t i = 0; i < count && address < end && !debug_session_take_interrupt(monitor->session); i++) {
        /* The instructions of a macro call share one source line. A deck has only its entry points for labels. */
        CodeLocation at = debuggee_locate(debuggee, address);
        ProgramSymbol symbol;
        if (at.line && !source_lines_are_one(at.line, shown)) {
            display_source_line(&monitor->printer, at.line);
            shown = at.line;
        } else if (!at.table && debuggee_symbol_before(debuggee, address, &symbol) && symbol.value == address) {
            print_format(&monitor->printer, "%s:\n", symbol.name);
        }
        unsigned length = display_instruction(&monitor->printer, address, debuggee_cpu(debuggee)->pc);
        if (length == 0)
            return FAIL(error, "no instruction can be fetched from %08X", address);
        address += length;
        monitor->code_cursor = address;
    }
    return true;
}

bool monitor_disassemble(Monitor *monitor, DebugParser *parser)
{
    const Debuggee *debuggee = monitor->debuggee;
    uint32_t address = monitor->code_cursor;
    if (address == 0)
        address = (uint32_t)debuggee_instructions_before(debuggee, debuggee_cpu(debuggee)->pc, USUAL_LINES_BEFORE);
    if (*parser->at && !debug_parse_address(parser, &address))
        return false;
    uint64_t count = USUAL_LINES, end = STORAGE_SIZE;
    if (debug_parse_token(parser, ",")) {
        if (!debug_parse_range_end(parser, address, &end))
            return false;
        count = UINT64_MAX;
    }
    return debug_parse_end(parser) && monitor_show_code(monitor, address, count, end, parser->error);
}

/* Returns a source file as a UTF-8 string, which is empty if the file cannot be read. */
static Bytes read_source(const char *path)
{
    Bytes raw = {0}, text = {0};
    Error error = {0};
    /* A pipe cannot be read a second time, and trying might block. */
    struct stat status;
    bool is_regular = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    bool is_read = is_regular && !path_is_standard_input(path) && file_read(path, &raw, &error);
    if (!is_read || !text_file_to_utf8(NULL, raw.items, raw.count, &text, &error))
        text.count = 0;
    VEC_PUSH(&text, 0);
    error_clear(&error);
    VEC_FREE(&raw);
    return text;
}

/* Returns a line as it was assembled, even if the file has changed since, or null if it takes up no storage. */
static const char *assembled_text(const SourceCursor *cursor, uint32_t number)
{
    const char *text = NULL;
    VEC_EACH (line, &cursor->table->lines)
        if (line->number == number && strcmp(line->path, cursor->path) == 0)
            text = line->text;
    return text;
}

static bool has_statement_from(const SourceCursor *cursor)
{
    VEC_EACH (line, &cursor->table->lines)
        if (line->number >= cursor->line && strcmp(line->path, cursor->path) == 0)
            return true;
    return false;
}

static const char *next_line(const char *text)
{
    const char *end = strchrnul(text, '\n');
    return *end ? end + 1 : end;
}

/* Prints the first line of a text. A tab becomes blanks up to the next tab stop. */
static void print_source_line(const Printer *printer, const char *text)
{
    enum { TAB_WIDTH = 8 };
    for (;;) {
        int length = (int)strcspn(text, "\t\n");
        print_format(printer, "%.*s", length, text);
        if (text[length] != '\t')
            break;
        print_format(printer, "%*s", TAB_WIDTH - length % TAB_WIDTH, "");
        text += length + 1;
    }
    print_format(printer, "\n");
}

static bool show_lines(Monitor *monitor, Error *error)
{
    SourceCursor *cursor = &monitor->source_cursor;
    const SourceLine *here = debuggee_locate(monitor->debuggee, debuggee_cpu(monitor->debuggee)->pc).line;
    /* The line table has only the statements that take up storage, so the lines between them come from the file. */
    Bytes source = read_source(cursor->path);
    const char *in_file = (const char *)source.items;
    for (uint32_t number = 1; number < cursor->line && *in_file; number++)
        in_file = next_line(in_file);
    bool has_more = *in_file || has_statement_from(cursor);

    for (uint32_t number = cursor->line; number < cursor->line + USUAL_LINES; number++) {
        const char *assembled = assembled_text(cursor, number);
        if (assembled || *in_file) {
            const char *text = assembled ? assembled : in_file;
            bool is_here = here && here->number == number && strcmp(here->path, cursor->path) == 0;
            print_styled(&monitor->printer, STYLE_LOCATION, "%s%5u  ", is_here ? "=>" : "  ", number);
            print_source_line(&monitor->printer, text);
        }
        in_file = next_line(in_file);
    }
    VEC_FREE(&source);
    if (!has_more)
        return FAIL(error, "%s has no more lines", cursor->path);
    cursor->line += USUAL_LINES;
    return true;
}

/* Lists the lines around one, in the file that a location came from. */
static bool list_around(Monitor *monitor, DebugParser *parser, CodeLocation at, uint32_t number)
{
    uint32_t first = number > USUAL_LINES_BEFORE ? number - USUAL_LINES_BEFORE : 1;
    monitor->source_cursor = (SourceCursor){.table = at.table, .path = at.line->path, .line = first};
    return debug_parse_end(parser) && show_lines(monitor, parser->error);
}

static bool list_by_number(Monitor *monitor, DebugParser *parser)
{
    uint64_t number;
    if (!debug_parse_count(parser, "a line", FILE_MAX_SIZE, &number))
        return false;
    CodeLocation here = debuggee_locate(monitor->debuggee, debuggee_cpu(monitor->debuggee)->pc);
    if (!here.line)
        return FAIL(parser->error, "the present instruction has no source");
    return list_around(monitor, parser, here, (uint32_t)number);
}

bool monitor_list(Monitor *monitor, DebugParser *parser)
{
    if (!*parser->at && monitor->source_cursor.line)
        return show_lines(monitor, parser->error);
    if (monitor_is_line_number(parser->at))
        return list_by_number(monitor, parser);

    DebugParser arguments = *parser;
    uint32_t address = (uint32_t)debuggee_cpu(monitor->debuggee)->pc;
    if (*parser->at && !debug_parse_address(parser, &address))
        return false;
    CodeLocation at = debuggee_locate(monitor->debuggee, address);
    if (!at.line)
        return monitor_disassemble(monitor, &arguments);
    return list_around(monitor, parser, at, at.line->number);
}

bool monitor_backtrace(Monitor *monitor, DebugParser *parser)
{
    uint64_t most = USUAL_CALLS;
    if (!monitor_parse_optional_count(parser, UINT32_MAX, &most))
        return false;
    if (monitor->debuggee->task->step->state == STEP_ENDED)
        return FAIL(parser->error, "the program has ended");
    const Cpu *cpu = debuggee_cpu(monitor->debuggee);
    display_backtrace(&monitor->printer, cpu, cpu->pc, most);
    return true;
}

bool monitor_history(Monitor *monitor, DebugParser *parser)
{
    uint64_t most = USUAL_BRANCHES;
    if (!monitor_parse_optional_count(parser, HISTORY_LENGTH, &most))
        return false;
    if (display_branches(&monitor->printer, (unsigned)most) == 0)
        print_format(&monitor->printer, "No branch has been taken yet.\n");
    return true;
}
