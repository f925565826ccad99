/*
 * library.h - the part of libdeckhand that decompiled programs call, through the macros of the other headers here.
 *
 * Addresses are the guest's. An offset counts from the start of the module. `line` is a line of the C file, by which
 * the library finds the instruction to name if the call causes a program interruption; the call then does not return.
 */
#ifndef DECKHAND_LIBRARY_H
#define DECKHAND_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

enum { DECKHAND_PROGRAM_VERSION = 1 };

/* Such a function runs none of the program's own C, so the compiler may keep static variables in registers. */
#define DECKHAND_LEAF __attribute__((leaf))
#define DECKHAND_RARE __attribute__((leaf, cold))

typedef struct deckhand_register {
    uint32_t low, high;
} deckhand_register;

/* The registers that C, the services and the interpreter share. */
typedef struct deckhand_cpu {
    uint8_t condition_code, program_mask, amode, space_mode;
    uint32_t fpc;
    deckhand_register general[17];
    uint64_t floating[16];
} deckhand_cpu;

typedef struct deckhand_view {
    deckhand_cpu *cpu;
    unsigned char *memory;       /* This is where guest address 0 lies. */
    const uint32_t *read_limits; /* For each page of 4096 bytes, this tells where the readable bytes from it on end. */
    const unsigned char *shadow; /* For each address, this has 0xFF if a store needs no check, or else under 0x80. */
    uint32_t origin;             /* The module is loaded at this address. */
} deckhand_view;

/* The initial value of `size` bytes at an offset. One of the four texts is set, or else `address` holds. */
typedef struct deckhand_initial_value {
    uint32_t offset, size;
    const char *text;   /* Characters, which blanks follow. */
    const char *hex;    /* Pairs of hexadecimal digits, which are repeated until the field is full. */
    const char *binary; /* Decimal numbers with commas between them, for binary elements of equal size. */
    const char *packed; /* The same, for packed decimal elements. */
    uint32_t address;   /* The offset to which an address constant points, with any flags. */
} deckhand_initial_value;

/* A procedure that the interpreter can enter returns the address at which the program goes on. */
typedef uint32_t deckhand_procedure(void);

typedef struct deckhand_entry {
    uint32_t offset;
    deckhand_procedure *procedure;
} deckhand_entry;

typedef struct deckhand_program {
    unsigned version;
    const char *file;
    int line; /* main() has this line, which shows whether the lines before it have moved. */
    size_t storage_size;
    void (*attach)(const deckhand_view *view);
    int64_t (*budget_left)(void);
    const deckhand_initial_value *initial_values;
    const deckhand_entry *entries;
    const char *const *original; /* Lines of hexadecimal digits, with the module's instructions and their map. */
} deckhand_program;

int deckhand_main(int count, char **arguments, const deckhand_program *program);

/* These check an access that the inline test has not passed, and return where the bytes are. */
DECKHAND_LEAF const unsigned char *deckhand_check_read(uint64_t address, size_t size, int line);
DECKHAND_LEAF unsigned char *deckhand_check_write(uint64_t address, size_t size, int line);

/* These carry out the instruction with an opcode of one byte, and return the condition code. */
DECKHAND_LEAF unsigned deckhand_operate(unsigned opcode, uint64_t first, size_t first_size, uint64_t second,
                                        size_t second_size, int line);
/* `first` is the number of a register. */
DECKHAND_LEAF unsigned deckhand_operate_hfp(unsigned opcode, unsigned first, uint64_t second, int line);
DECKHAND_LEAF unsigned deckhand_shift_and_round(uint64_t field, size_t size, uint32_t shift, unsigned digit, int line);
DECKHAND_LEAF uint32_t deckhand_convert_to_binary(uint64_t field, int line);
/* Carries out any instruction that does not branch, on the shared registers. */
DECKHAND_LEAF void deckhand_execute(uint64_t instruction, int line);
DECKHAND_RARE __attribute__((noreturn)) void deckhand_refuse_division(int line);
/* Gives up the C, because an instruction has been changed in a way that the C does not follow. */
DECKHAND_RARE __attribute__((noreturn)) void deckhand_refuse_change(int line);

/* These attend to limits, signals and timers, and return a new budget of instructions. */
DECKHAND_LEAF int64_t deckhand_attend(int64_t budget, int line);
int64_t deckhand_poll(int64_t budget, uint32_t offset);

/* These return when control has come back behind the instruction that ends at the offset `back`, and say how far. */
uint32_t deckhand_call_procedure(deckhand_procedure *procedure, uint32_t back);
uint32_t deckhand_call_address(uint32_t address, uint32_t back);
void deckhand_interpret(uint32_t offset, uint32_t back);
/* Interprets one instruction, and returns the address of the next. */
uint32_t deckhand_step(uint32_t offset);
/* Sets the addressing mode as BSM does, and returns the address to go to. */
DECKHAND_LEAF uint32_t deckhand_set_mode(uint32_t target);
/* Returns the address by which the main program returns to the system. */
DECKHAND_LEAF uint32_t deckhand_exit_address(void);

void deckhand_svc(unsigned number, int line);
__attribute__((noreturn)) void deckhand_last_svc(unsigned number, int line);
/* Calls GET or PUT for the DCB in R1. If `catches_end` is set, it returns false in place of going to EODAD. */
bool deckhand_transfer(bool is_output, bool catches_end, int line);
/* Carries out an instruction of ASSIST. `value` is the number that XDECO or XHEXO writes. */
unsigned deckhand_assist(unsigned opcode, uint64_t field, uint32_t size, uint32_t value, int line);

#pragma GCC visibility pop

#endif
