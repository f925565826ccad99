/*
 * display.h - the displays of whole lines that the monitor and the abend report share: code, registers, storage, calls.
 */
#ifndef DEBUGGER_REPORT_DISPLAY_H
#define DEBUGGER_REPORT_DISPLAY_H

#include "debugger/report/printer.h"

/* An instruction's location is padded to so many columns, which hold PAYCALC1+0001A4. */
enum { DISPLAY_LOCATION_WIDTH = 15 };

/*
 * Prints an instruction's location, bytes and text, with "=>" in front if its address is `marked`. Returns its length
 * in bytes, or 0, having printed nothing, if it cannot be fetched.
 */
unsigned display_instruction(const Printer *printer, uint64_t address, uint64_t marked);

/* Prints only the text, and behind it the labels or the locations that the instruction refers to. */
void display_instruction_text(const Printer *printer, const Insn *insn);

void display_source_line(const Printer *printer, const SourceLine *line);

/* Prints the PSW and the general registers. Those that differ from `earlier`, which may be null, stand out. */
void display_registers(const Printer *printer, const Cpu *cpu, const Cpu *earlier);

/* Prints lines of hexadecimal and text. Each begins with its address in so many digits, counting from `first`. */
void display_dump(const Printer *printer, const uint8_t *bytes, size_t length, uint32_t first, int address_digits);

/* Prints up to `most` of the calls that led to an instruction, innermost first. */
void display_backtrace(const Printer *printer, const Cpu *cpu, uint64_t address, uint64_t most);

/* Prints up to `most` of the latest branches, oldest first. Returns how many there were. */
size_t display_branches(const Printer *printer, unsigned most);

#endif
