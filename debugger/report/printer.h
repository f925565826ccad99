/*
 * printer.h - a stream on which things about a program are printed, in colour if it is a terminal.
 *
 * Nothing here reports a failure to write. Whoever owns the stream checks it once, at the end.
 */
#ifndef DEBUGGER_REPORT_PRINTER_H
#define DEBUGGER_REPORT_PRINTER_H

#include <stdio.h>

#include "debugger/core/debuggee.h"
#include "support/host.h"

typedef struct Printer {
    const Debuggee *debuggee; /* The program gives names to addresses, and has the code page for text. */
    FILE *out;
    bool colour;
} Printer;

/* Returns whether a stream is a terminal on which the host's environment has not turned colour off. */
bool printer_may_colour(const Host *host, FILE *stream);

typedef enum PrintStyle {
    STYLE_PLAIN,
    STYLE_LOCATION, /* This is for an address or a source line. */
    STYLE_EVENT,    /* This is for what has stopped the program. */
    STYLE_CHANGED,  /* This is for a register that has a new value. */
} PrintStyle;

/* Prints deckhand's own text as it stands. The text must hold nothing from a file or from the user. */
void print_lines(const Printer *printer, const char *text);

/* These escape every control character (see support/printable.h), except for the newlines in the format itself. */
void print_format(const Printer *printer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void print_styled(const Printer *printer, PrintStyle style, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Disassembles an instruction. One that enters a native routine is written as "native NAME". */
void instruction_text(const Printer *printer, const Insn *insn, char text[DISASSEMBLY_SIZE]);

/* Prints "PAYCALC+0001A4 (LOOP, payroll.asm:52)", or as much of that as is known. */
void print_location(const Printer *printer, uint64_t address);
/* Prints a location with its guest address in front: "000201A4, PAYCALC+0001A4 (TOTAL, payroll.asm:80)". */
void print_address(const Printer *printer, uint64_t address);

/* Prints bytes as X'C1C2'. More than 32 are cut short, with "..." behind them. */
void print_hex(const Printer *printer, const uint8_t *bytes, size_t length);
/* Prints bytes as characters of the program's code page. More than 256 are cut short, with "..." behind them. */
void print_ebcdic(const Printer *printer, const uint8_t *bytes, size_t length);

#endif
