/*
 * value.h - what an expression stands for: a number, a register, a field of storage or a constant.
 *
 * A value refers to its register or its storage and holds no copy, so each function here reads the guest afresh.
 */
#ifndef DEBUGGER_CORE_VALUE_H
#define DEBUGGER_CORE_VALUE_H

#include "debugger/core/dsect.h"
#include "debugger/core/field.h"
#include "debugger/core/named_register.h"

typedef enum DebugValueKind { VALUE_NUMBER, VALUE_REGISTER, VALUE_STORAGE, VALUE_CONSTANT } DebugValueKind;

typedef struct DebugValue {
    DebugValueKind kind;
    Int128 number;             /* A number has its value here, and storage has its address. */
    bool is_address;           /* The number came from the name of an address, so an offset from it is hexadecimal. */
    NamedRegister reg;         /* Only a register uses this. */
    FieldType type;            /* Only storage and constants have a type. */
    DsectPlacement dsect;      /* The storage or the address lies in this DSECT. */
    const SourceLabel *record; /* The value stands for the whole DSECT of this label (record.h). It may be null. */
    bool length_from_digits;   /* The constant is a decimal one without a length modifier. */
    bool length_assumed;       /* Nothing has told the length of the storage, so it is taken to be a fullword. */
    const uint8_t *bytes;      /* A constant's bytes belong to the cache that it was parsed with. */
} DebugValue;

static inline bool debug_value_is_pc(const DebugValue *value)
{
    return value->kind == VALUE_REGISTER && value->reg.kind == REGISTER_PC;
}

/* Returns the storage at an address. If the type has no length, that of a fullword is assumed. */
DebugValue debug_value_storage(uint32_t address, FieldType type);

/* Returns the bytes of storage or of a constant, or null if the guest does not have the storage. */
const uint8_t *debug_value_bytes(const Debuggee *debuggee, const DebugValue *value, Error *error);

/* Gives the whole number that a value holds. A register is signed. */
bool debug_value_integer(const Debuggee *debuggee, const DebugValue *value, Int128 *number, Error *error);

/* Gives the address of storage, or the address to which any other value points in the present addressing mode. */
bool debug_value_address(const Debuggee *debuggee, const DebugValue *value, uint32_t *address, Error *error);

/*
 * Makes `order` negative, zero or positive as `a` is less than, equal to or greater than `b`. Characters and bit
 * patterns are compared with storage as CLC does it, and all else is compared as numbers.
 */
bool debug_value_compare(const Debuggee *debuggee, DebugValue a, DebugValue b, int *order, Error *error);

#endif
