#include "debugger/report/printer.h"

#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

#include "support/printable.h"
#include "svc/task/native_calls.h"

enum { LONGEST_HEX = 32, LONGEST_TEXT = 256, USUAL_PIECE_SIZE = 256 };

bool printer_may_colour(const Host *host, FILE *stream)
{
    const char *no_colour = host_getenv(host, "NO_COLOR");
    if (no_colour && *no_colour)
        return false;
    const char *terminal = host_getenv(host, "TERM");
    if (terminal && strcmp(terminal, "dumb") == 0)
        return false;
    return isatty(fileno(stream));
}

void print_lines(const Printer *printer, const char *text)
{
    (void)fputs(text, printer->out);
}

/* Returns whether a formatted text has no control characters but the newlines of its format. */
static bool is_safe(const char *text, size_t size, const char *format)
{
    for (size_t at = printable_length(text, size); at < size; at += printable_length(text + at, size - at)) {
        format = strchr(format, '\n');
        if (text[at] != '\n' || !format)
            return false;
        at++;
        format++;
    }
    return true;
}

__attribute__((format(printf, 1, 0))) static char *formatted(const char *format, va_list arguments)
{
    char *text;
    va_list copy;
    va_copy(copy, arguments);
    int length = vasprintf(&text, format, copy);
    va_end(copy);
    return alloc_checked(length < 0 ? NULL : text);
}

/*
 * Prints a text with its control characters escaped, except for the newlines of its format. To tell those from any in
 * the arguments, the text is made a second time with blanks for them: the two texts then differ in just those places.
 */
__attribute__((format(printf, 2, 0))) static void print_escaping(FILE *out, const char *format, va_list arguments)
{
    char *flat_format = alloc_string(format);
    for (char *newline = strchr(flat_format, '\n'); newline; newline = strchr(newline, '\n'))
        *newline = ' ';
    char *text = formatted(format, arguments), *flat_text = formatted(flat_format, arguments);
    Bytes safe = {0};
    size_t start = 0, at = 0;
    for (; text[at]; at++) {
        if (text[at] == flat_text[at])
            continue;
        printable_append(&safe, text + start, at - start);
        VEC_PUSH(&safe, '\n');
        start = at + 1;
    }
    printable_append(&safe, text + start, at - start);
    if (safe.count)
        (void)fwrite(safe.items, 1, safe.count, out);
    VEC_FREE(&safe);
    free(flat_text);
    free(text);
    free(flat_format);
}

/* A trace prints millions of short pieces, so one that is safe as it stands is printed without allocating. */
__attribute__((format(printf, 2, 0))) static void print_safely(FILE *out, const char *format, va_list arguments)
{
    char piece[USUAL_PIECE_SIZE];
    va_list copy;
    va_copy(copy, arguments);
    size_t size = (size_t)vsnprintf(piece, sizeof piece, format, copy);
    va_end(copy);
    if (size < sizeof piece && is_safe(piece, size, format))
        (void)fwrite(piece, 1, size, out);
    else
        print_escaping(out, format, arguments);
}

void print_format(const Printer *printer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_safely(printer->out, format, arguments);
    va_end(arguments);
}

void print_styled(const Printer *printer, PrintStyle style, const char *format, ...)
{
    /* These are the terminal's codes for cyan, bold yellow and bold red. */
    static const char *const codes[] = {[STYLE_LOCATION] = "36", [STYLE_EVENT] = "1;33", [STYLE_CHANGED] = "1;31"};
    bool styled = printer->colour && style != STYLE_PLAIN;
    if (styled)
        (void)fprintf(printer->out, "\033[%sm", codes[style]);
    va_list arguments;
    va_start(arguments, format);
    print_safely(printer->out, format, arguments);
    va_end(arguments);
    if (styled)
        (void)fputs("\033[m", printer->out);
}

void instruction_text(const Printer *printer, const Insn *insn, char text[DISASSEMBLY_SIZE])
{
    const NativeRoutine *native =
        insn->id == INSN_SVC ? native_routine_at(printer->debuggee->task, insn->address) : NULL;
    if (native)
        (void)snprintf(text, DISASSEMBLY_SIZE, "native %s", native->name);
    else
        disassemble(insn, NULL, text);
}

void print_location(const Printer *printer, uint64_t address)
{
    const Debuggee *debuggee = printer->debuggee;
    char location[ADDRESS_TEXT_SIZE], label[ADDRESS_NAME_SIZE];
    name_address(debuggee->task, address, location);
    print_styled(printer, STYLE_LOCATION, "%s", location);

    bool labelled = debuggee_name_field(debuggee, address, label);
    const SourceLine *line = debuggee_locate(debuggee, address).line;
    const NativeRoutine *native = native_routine_at(debuggee->task, address);
    if (native)
        print_format(printer, " (native, %s)", native->library ? native->library : "of the host");
    else if (labelled && line)
        print_format(printer, " (%s, %s:%u)", label, line->path, line->number);
    else if (line)
        print_format(printer, " (%s:%u)", line->path, line->number);
    else if (labelled)
        print_format(printer, " (%s)", label);
    else if (debuggee_is_system_code(debuggee, address))
        print_format(printer, " (the system)");
}

void print_address(const Printer *printer, uint64_t address)
{
    /* Outside the modules, the location is the bare address already. */
    if (program_at(printer->debuggee->task, address))
        print_format(printer, "%08" PRIX64 ", ", address);
    print_location(printer, address);
}

void print_hex(const Printer *printer, const uint8_t *bytes, size_t length)
{
    print_format(printer, "X'");
    for (size_t at = 0; at < MIN(length, LONGEST_HEX); at++)
        print_format(printer, "%02X", bytes[at]);
    print_format(printer, length > LONGEST_HEX ? "'..." : "'");
}

void print_ebcdic(const Printer *printer, const uint8_t *bytes, size_t length)
{
    Bytes utf8 = {0};
    codepage_to_utf8(&printer->debuggee->task->step->codepage, bytes, MIN(length, LONGEST_TEXT), &utf8);
    if (utf8.count)
        print_format(printer, "%.*s", (int)utf8.count, (const char *)utf8.items);
    if (length > LONGEST_TEXT)
        print_format(printer, "...");
    VEC_FREE(&utf8);
}
