/*
 * expr.h - the expressions of the C that is to be written. They never change, and may be shared.
 *
 * Each constructor simplifies as it goes. None of them drops an operand that can fail, since the original would have
 * had a program interruption there.
 */
#ifndef DECOMPILER_IR_EXPR_H
#define DECOMPILER_IR_EXPR_H

#include "frontend/fold.h"
#include "support/arena.h"

/*
 * A location holds a value until variables are made. The first 16 are the low words of the general registers. A slot
 * is a word of storage in which a register is only saved.
 */
enum { LOCATION_CC = 16, LOCATION_WORD, LOCATION_OTHER_WORD, LOCATION_WIDE, FIRST_SLOT, LOCATION_COUNT = 64 };

/* A set has bit n on for location n. The shared locations are those that the machine has too. */
typedef uint64_t Locations;
#define LOCATION_BIT(location) (UINT64_C(1) << (location))
#define SHARED_LOCATIONS (LOCATION_BIT(LOCATION_CC + 1) - 1)

#define EACH_LOCATION(location, set)                                                                                   \
    for (Locations location##_left = (set), location;                                                                  \
         location##_left && ((location) = (Locations)__builtin_ctzll(location##_left), 1);                             \
         location##_left &= location##_left - 1)

typedef enum IrValueType { IR_WORD, IR_WIDE, IR_TRUTH, IR_BYTES, IR_NOTHING } IrValueType;

typedef enum IrKind {
    IR_NUMBER,
    IR_ADDRESS,  /* The value is an address at which the module was analysed, and moves with the module. */
    IR_LINK,     /* It is such an address with the flags of BAL. The operands are the length and the condition code. */
    IR_LOCATION, /* The value is the location's number. */
    IR_VARIABLE, /* The value is an index into the procedure's variables. */
    IR_SHARED,   /* `name` is a floating-point register or a high half, which only the machine has. */
    IR_TEXT,     /* `name` is written as it stands. */
    IR_FIELD,    /* The operands are an address and a length. If there is a `record`, the value is the offset in it. */
    IR_LOAD,     /* The operand is a field. The value is 1 if the number has a sign. */
    IR_ADD,
    IR_SUBTRACT,
    IR_MULTIPLY,
    IR_AND,
    IR_OR,
    IR_XOR,
    IR_SHIFT_LEFT, /* The count of these two shifts is a number below the width. */
    IR_SHIFT_RIGHT,
    IR_NEGATE,
    IR_WRAP,   /* The operand is cut to the addressing mode. */
    IR_WIDEN,  /* A word is extended with its sign. */
    IR_EXTEND, /* A word is extended with zeros. */
    IR_LOW,
    IR_HIGH,
    IR_JOIN,
    IR_CALL,    /* `name` is the function. If it gives a condition code, the value is its IrCodes. */
    IR_RECIPE,  /* It is the condition code of the CcRule in the value, for one or two operands. */
    IR_TEST,    /* A branch mask selects the operand. The value has the IrCodes, and above them the mask. */
    IR_COMPARE, /* The value is a Relation, with IR_SIGNED if the operands are. `name` may be a macro that tests it. */
    IR_BOTH,
    IR_EITHER,
    IR_NOT,
    IR_ASSIGN,    /* The second operand is stored in the first, a variable, and is the value. */
    IR_DECREMENT, /* One is taken from the operand, a variable, which is then the value. */
    IR_REFERENCE, /* It is a pointer to the operand, a variable. */
} IrKind;

enum { IR_SIGNED = 8 };

/* The codes that may come, as a branch mask, and the names by which they are best called. */
typedef enum IrCodes {
    CODES_ANY = 15,
    CODES_BUT_3 = 14,
    CODES_0_OR_1 = 12,
    CODES_OF_ORDER = 16, /* The names are those of a comparison. */
    CODES_OF_SIGN = 32,  /* The names are those of arithmetic. */
    CODES_BITS = 8,
} IrCodes;

/* An expression has its own traits and those of its operands. */
typedef enum IrTrait {
    IR_READS = 1,      /* It depends on storage, or on registers that only the machine has. */
    IR_CHANGES = 2,    /* It changes those, or has some other effect. */
    IR_FAILS = 4,      /* It may cause a program interruption. */
    IR_KEEPS_CODE = 8, /* It is a test that sets the shared condition code too. */
} IrTrait;

typedef struct IrExpr {
    uint8_t kind;       /* IrKind */
    uint8_t type;       /* IrValueType */
    uint8_t own_traits; /* IrTrait */
    uint8_t traits;
    uint16_t weight; /* This counts the nodes that a reader has to take in. */
    uint16_t count;
    bool is_loose;  /* It is a field whose length does not matter to the function that gets it. */
    bool is_narrow; /* It extends the sign of an operand that has only zeros to the left of that. */
    uint32_t place; /* If the node itself can fail, this is the address of its instruction. */
    uint64_t value;
    Locations uses;
    const char *name;
    const struct RecordType *record;
    const struct IrExpr *operands[];
} IrExpr;

/* Expressions live in the arena, and are simplified for a module with this origin, size and addressing mode. */
typedef struct IrBuilder {
    Arena *arena;
    uint32_t origin, size, address_mask;
} IrBuilder;

/* Makes a node like the model with other operands, and does not simplify it. */
const IrExpr *ir_node(const IrBuilder *b, const IrExpr *model, const IrExpr *const *operands);
/* Does the same, and simplifies it. */
const IrExpr *ir_rebuild(const IrBuilder *b, const IrExpr *model, const IrExpr *const *operands);
/* Returns the expression with `value` in the place of each use of a location. */
const IrExpr *ir_substitute(const IrBuilder *b, const IrExpr *e, unsigned location, const IrExpr *value);

const IrExpr *ir_leaf(const IrBuilder *b, IrKind kind, IrValueType type, uint64_t value);
const IrExpr *ir_number(const IrBuilder *b, uint32_t value);
const IrExpr *ir_address(const IrBuilder *b, uint32_t address);
const IrExpr *ir_location(const IrBuilder *b, unsigned location);
const IrExpr *ir_text(const IrBuilder *b, const char *format, ...) __attribute__((format(printf, 2, 3)));
const IrExpr *ir_unary(const IrBuilder *b, IrKind kind, const IrExpr *operand);
const IrExpr *ir_binary(const IrBuilder *b, IrKind kind, const IrExpr *left, const IrExpr *right);
const IrExpr *ir_field(const IrBuilder *b, const IrExpr *address, const IrExpr *length);
/* The length only tells the reader how many bytes are used. It is 0 if that is not known. */
const IrExpr *ir_loose_field(const IrBuilder *b, const IrExpr *field, uint64_t length);

/* Makes a call of the function that the model names, with its type, traits, place and value. A null ends the list. */
const IrExpr *ir_call_with(const IrBuilder *b, IrExpr model, const IrExpr *const *operands);
#define IR_CALL_OF(b, model, ...) ir_call_with(b, model, (const IrExpr *const[]){__VA_ARGS__, NULL})

static inline bool ir_is_number(const IrExpr *e, uint64_t value)
{
    return e->kind == IR_NUMBER && e->value == value;
}

static inline bool ir_is_fixed(const IrExpr *e)
{
    return e->kind == IR_NUMBER || e->kind == IR_ADDRESS;
}

bool ir_is_call_of(const IrExpr *e, const char *name);
/* Returns whether two expressions are written alike and do nothing but give a value. */
bool ir_same(const IrExpr *one, const IrExpr *other);
/* Returns whether an address lies so near the module that it cannot wrap around, wherever the module is loaded. */
bool ir_is_near(const IrBuilder *b, uint64_t address);
/* Returns whether a field lies at a fixed place in the module, so that no access to it can fail. */
bool ir_is_own_field(const IrBuilder *b, const IrExpr *field);
/* Returns an address without the parts that only affect bits which the addressing mode ignores. */
const IrExpr *ir_unwrapped(const IrBuilder *b, const IrExpr *address);
/* Returns a number that a word cannot exceed. */
uint32_t ir_upper_bound(const IrBuilder *b, const IrExpr *e);

#endif
