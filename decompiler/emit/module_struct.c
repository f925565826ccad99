#include "decompiler/emit/module_struct.h"

#include "decompiler/recover/survey.h"
#include "loader/linker/link.h"
#include <ctype.h>
#include <inttypes.h>

#include "frontend/decimal_codes.h"

enum { LONGEST_QUOTE_IN_NAME = 24, SHORTEST_TEXT = 3, LONGEST_LIST_HEADER = 4 };

/* A use of the module's bytes. A size of 0 is unknown. */
typedef struct ModuleUse {
    uint32_t offset, size;
    MemberType type;
} ModuleUse;

typedef struct StructMaker {
    RecordType *storage;
    const ProcedureRecovery *recovery;
    const ModuleImage *image;
    Arena *arena;
    bool *is_covered;
    VEC(ModuleUse) uses;
} StructMaker;

char ascii_for(const Codepage *page, uint8_t byte)
{
    int32_t character = page->to_unicode[byte];
    return (char)(character >= ' ' && character <= '~' && page->from_latin1[character] == byte ? character : 0);
}

uint32_t distance_to_digits(const ModuleImage *image, uint64_t table)
{
    enum { FIRST_DIGIT = 0xF0 };
    static const char digits[] = "\xF0\xF1\xF2\xF3\xF4\xF5\xF6\xF7\xF8\xF9\xC1\xC2";
    bool has_digits = image_holds(image, table + FIRST_DIGIT, sizeof digits) &&
                      memcmp(image_bytes(image, (uint32_t)table + FIRST_DIGIT), digits, sizeof digits - 1) == 0;
    return has_digits ? FIRST_DIGIT : 0;
}

static bool is_instruction(const StructMaker *maker, uint32_t offset)
{
    return byte_has(maker->recovery, maker->image->origin + offset, BYTE_TRANSLATED);
}

static void add_member(StructMaker *maker, StructMember member)
{
    member.size = MIN(member.size, maker->image->size - member.offset);
    memset(maker->is_covered + member.offset, true, member.size);
    record_add(maker->storage, maker->arena, member);
}

/* Returns the end of the data that the statement at an address has made, which a macro may do in many pieces. */
static uint32_t end_of_statement(const StructMaker *maker, const PlacedLine *first, uint32_t next_label)
{
    const PlacedSource *source = maker->recovery->source;
    uint32_t end = first->address + first->line->size;
    for (const PlacedLine *next = first + 1; next < source->lines.items + source->lines.count; next++) {
        if (next->line->text != first->line->text || next->line->is_instruction || next->line->is_literal ||
            next->address >= next_label)
            break;
        end = MAX(end, next->address + next->line->size);
    }
    return end;
}

/* Returns the size of the DCB that is at an offset, as far as the C names its fields; or else 0. */
static uint32_t size_of_dcb_at(const StructMaker *maker, uint32_t offset)
{
    enum { BYTES_OF_BSAM = 88, BYTES_OF_Z390 = 104 };
    const Module *module = maker->recovery->module;
    uint32_t size = module->dialect == DIALECT_Z390 ? BYTES_OF_Z390 : BYTES_OF_BSAM;
    return module->size - offset >= size && module_has_dcb_at(module, offset) ? size : 0;
}

static void add_label(StructMaker *maker, const PlacedLabel *placed, uint32_t next_label)
{
    const SourceLabel *label = placed->label;
    const PlacedLine *line = source_line_at(maker->recovery->source, placed->address);
    StructMember member = member_of_label(label);
    member.offset = placed->address - maker->image->origin;
    bool marks_code = label->size == 0 && label->length <= SIZE_DOUBLEWORD && line && line->line->is_instruction;
    if (label->type == 'I' || label->type == 'J' || marks_code || member.size == 0 || label_is_generated(label->name))
        return;
    bool is_own_statement =
        line && line->address == placed->address && !line->line->is_instruction && !line->line->is_literal;
    uint32_t size = is_own_statement ? end_of_statement(maker, line, next_label) - placed->address : 0;
    if (size > member.size && (label->size == 0 || member.type != MEMBER_TEXT))
        member = (StructMember){.offset = member.offset, .name = member.name};
    member.size = MAX(member.size, size);
    uint32_t dcb_size = size_of_dcb_at(maker, member.offset);
    if (dcb_size > 0 && member.size >= dcb_size && member.size < 2 * dcb_size)
        member.type = MEMBER_DCB;
    if (is_own_statement && label->size > 0 && strncasecmp(line->line->text, label->name, strlen(label->name)) == 0)
        member.remark = source_split(maker->arena, line->line->text).remark;
    const char *macro = is_own_statement ? source_macro_at(maker->recovery->source, placed->address) : NULL;
    if (macro && (!member.remark || !*member.remark))
        member.remark =
            name_format(maker->arena, "%s %s", macro, source_split(maker->arena, line->line->text).operands);
    add_member(maker, member);
}

static void add_labels(StructMaker *maker)
{
    const PlacedSource *source = maker->recovery->source;
    if (source->labels.count == 0)
        return;
    const PlacedLabel *next = source->labels.items, *end = next + source->labels.count;
    VEC_EACH (placed, &source->labels) {
        while (next < end && (next->address <= placed->address || label_is_generated(next->name)))
            next++;
        if (placed->label)
            add_label(maker, placed, next < end ? next->address : UINT32_MAX);
    }
}

static MemberType type_of_operand(const IrExpr *user, unsigned number)
{
    if (user->kind == IR_LOAD || ir_is_call_of(user, "dh_store")) {
        uint64_t size = user->operands[0]->operands[1]->value;
        return size == SIZE_DOUBLEWORD ? MEMBER_FLOAT : size > 1 ? MEMBER_BINARY : MEMBER_BYTES;
    }
    if (ir_is_call_of(user, "dh_pack") || ir_is_call_of(user, "dh_unpack"))
        return ir_is_call_of(user, "dh_pack") == (number == 0) ? MEMBER_PACKED : MEMBER_ZONED;
    bool is_decimal =
        user->kind == IR_CALL &&
        (strstr(user->name, "_decimal") || strstr(user->name, "_to_binary") || strstr(user->name, "zero_and_add") ||
         strstr(user->name, "_and_round") || (strstr(user->name, "dh_edit") && number == 1));
    return is_decimal ? MEMBER_PACKED : MEMBER_BYTES;
}

static void gather_uses(StructMaker *maker, const IrExpr *e, const IrExpr *user, unsigned number)
{
    if (!e)
        return;
    bool is_fixed_field = e->kind == IR_FIELD && e->operands[0]->kind == IR_ADDRESS;
    const IrExpr *address = is_fixed_field ? e->operands[0] : e;
    uint64_t offset = (address->value & maker->recovery->build.address_mask) - maker->image->origin;
    const IrExpr *length = is_fixed_field ? e->operands[1] : NULL;
    if (length && ir_is_number(length, 0))
        offset += distance_to_digits(maker->image, address->value);
    if ((address->kind == IR_ADDRESS || address->kind == IR_LINK) && offset < maker->image->size) {
        bool has_size = length && length->kind == IR_NUMBER && length->value > 0;
        if (has_size || !is_instruction(maker, (uint32_t)offset))
            VEC_PUSH(&maker->uses, (ModuleUse){.offset = (uint32_t)offset,
                                               .size = has_size ? (uint32_t)length->value : 0,
                                               .type = is_fixed_field ? type_of_operand(user, number) : MEMBER_BYTES});
    }
    for (unsigned i = is_fixed_field; i < e->count; i++)
        gather_uses(maker, e->operands[i], e, i);
}

static int by_offset_and_longest(const void *left, const void *right)
{
    const ModuleUse *a = left, *b = right;
    if (a->offset != b->offset)
        return a->offset < b->offset ? -1 : 1;
    if (a->size != b->size)
        return a->size > b->size ? -1 : 1;
    return (a->type < b->type) - (a->type > b->type);
}

/* Returns the first words of a text as a part of a name, or null if the bytes are no text. */
static const char *quoted(const StructMaker *maker, const uint8_t *bytes, uint32_t size)
{
    char words[LONGEST_QUOTE_IN_NAME + 1];
    size_t length = 0;
    for (uint32_t i = 0; i < size; i++) {
        char character = ascii_for(maker->image->codepage, bytes[i]);
        if (!character)
            return NULL;
        if (length < LONGEST_QUOTE_IN_NAME &&
            (isalnum((unsigned char)character) || (length > 0 && words[length - 1] != '_')))
            words[length++] = isalnum((unsigned char)character) ? (char)tolower(character) : '_';
    }
    while (length > 0 && words[length - 1] == '_')
        length--;
    return arena_copy(maker->arena, words, length);
}

/* Returns a name for a text that has no letter or digit, by its first few signs; or null if one has no name. */
static const char *spelt_out(const StructMaker *maker, const uint8_t *bytes, uint32_t size)
{
    enum { MOST_SIGNS = 3 };
    static const char signs[] = " /*,.-+=()'&:";
    static const char *const words[] = {"blank",  "slash", "star",  "comma", "period",    "dash", "plus",
                                        "equals", "open",  "close", "quote", "ampersand", "colon"};
    const char *name = "text";
    for (uint32_t at = 0, count = 0, end; at < size && count < MOST_SIGNS; at = end, count++) {
        const char *sign = strchr(signs, ascii_for(maker->image->codepage, bytes[at]));
        for (end = at + 1; end < size && bytes[end] == bytes[at];)
            end++;
        if (!sign)
            return NULL;
        const char *word = words[sign - signs];
        name = name_format(maker->arena, "%s_%s%s", name, word,
                           end - at == 1                          ? ""
                           : strchr("sh", word[strlen(word) - 1]) ? "es"
                                                                  : "s");
    }
    return name;
}

static bool is_edit_pattern(const StructMaker *maker, const uint8_t *bytes, uint32_t size)
{
    enum { DIGIT_SELECTOR = 0x20, SIGNIFICANCE_STARTER = 0x21 };
    uint32_t digits = 0;
    for (uint32_t i = 0; i < size; i++) {
        bool is_digit = bytes[i] == DIGIT_SELECTOR || bytes[i] == SIGNIFICANCE_STARTER;
        if (!is_digit && !ascii_for(maker->image->codepage, bytes[i]))
            return false;
        digits += is_digit;
    }
    return digits > 1 && 2 * digits >= size;
}

/* A field that no instruction stores into by its address is named for its first value, and any other for its offset. */
static const char *name_by_contents(const StructMaker *maker, StructMember *member)
{
    static const char *const stems[] = {
        [MEMBER_BYTES] = "bytes",     [MEMBER_TEXT] = "text",   [MEMBER_BINARY] = "number",
        [MEMBER_PACKED] = "packed",   [MEMBER_ZONED] = "zoned", [MEMBER_POINTER] = "pointer",
        [MEMBER_FLOAT] = "doubleword"};
    uint32_t address = maker->image->origin + member->offset, size = member->size;
    const uint8_t *bytes = image_bytes(maker->image, address);
    bool is_fixed = !bytes_any_has(maker->recovery, address, size, BYTE_CHANGED);
    const char *words = quoted(maker, bytes, size);
    if (size <= SIZE_WORD && bytes_any_has(maker->recovery, address, size, BYTE_RELOCATED))
        member->type = MEMBER_POINTER;
    if (member->type == MEMBER_BYTES && words &&
        (size >= SHORTEST_TEXT || source_line_at(maker->recovery->source, address)))
        member->type = MEMBER_TEXT;
    if (is_fixed && member->type == MEMBER_TEXT && *words)
        return name_format(maker->arena, "text_%s", words);
    const char *signs = is_fixed && member->type == MEMBER_TEXT ? spelt_out(maker, bytes, size) : NULL;
    if (signs)
        return signs;
    /* A message of WTO has its length and its flags in front. */
    uint32_t length = size > LONGEST_LIST_HEADER ? (uint32_t)get_be(bytes, SIZE_HALFWORD) : 0;
    words = length > LONGEST_LIST_HEADER && length <= size
                ? quoted(maker, bytes + LONGEST_LIST_HEADER, length - LONGEST_LIST_HEADER)
                : NULL;
    if (words && *words)
        return name_format(maker->arena, "message_%s", words);
    uint64_t value = size <= SIZE_DOUBLEWORD ? get_be(bytes, size) : 0;
    if (is_fixed && is_edit_pattern(maker, bytes, size))
        return "pattern";
    const PlacedLine *placed = source_line_at(maker->recovery->source, address);
    bool is_literal = placed && placed->line->is_literal;
    if (is_literal && member->type == MEMBER_BYTES && (size == SIZE_WORD || size == SIZE_HALFWORD))
        member->type = MEMBER_BINARY;
    if (is_fixed && member->type == MEMBER_BINARY && size <= SIZE_WORD && (value || is_literal) && value <= INT16_MAX)
        return name_format(maker->arena, "number_%" PRIu64, value);
    if (is_literal && member->type == MEMBER_BYTES && size <= SIZE_DOUBLEWORD)
        return name_format(maker->arena, "hex_%0*" PRIX64, (int)(2 * size), value);
    if (is_fixed && member->type == MEMBER_PACKED && (value & 15) == SIGN_PLUS)
        return name_format(maker->arena, "packed_%" PRIX64, value >> 4);
    const char *macro = is_literal ? NULL : source_macro_at(maker->recovery->source, address);
    if (macro)
        return name_format(maker->arena, "%s_%s", name_in_lower_case(maker->arena, macro),
                           member->type == MEMBER_TEXT ? "text" : "list");
    return name_format(maker->arena, "%s_%04X", stems[member->type], member->offset);
}

static const char *name_in_instruction(const StructMaker *maker, const StructMember *member)
{
    uint32_t address = maker->image->origin + member->offset;
    const FlowNode *node = member->size == 1 ? flow_node(maker->recovery->flow, address - 1) : NULL;
    node = node || member->size > 1 ? node : flow_node(maker->recovery->flow, address - 3);
    const char *label = source_name_at(maker->recovery->source, node ? node->address : address);
    const char *part = node ? "displacement" : "code";
    if (node && node->address == address - 1) {
        Insn insn = flow_insn(maker->recovery->flow, node);
        part = insn_row(&insn)->operation == OP_branch_on_condition ? "flag"
               : insn.length == LONGEST_INSN                        ? "length"
                                                                    : "byte";
    }
    return label ? name_format(maker->arena, "%s_%s", label, part)
                 : name_format(maker->arena, "%s_%04X", part, member->offset);
}

/* A use of unknown size reaches as far as the next thing that is known. */
static uint32_t size_of_open_use(const StructMaker *maker, const ModuleUse *use)
{
    const PlacedLine *placed = source_line_at(maker->recovery->source, maker->image->origin + use->offset);
    if (placed && placed->line->is_literal)
        return placed->address + placed->line->size - maker->image->origin - use->offset;
    const ModuleUse *next = use, *end = maker->uses.items + maker->uses.count;
    while (next < end && next->offset == use->offset)
        next++;
    uint32_t limit = next < end ? next->offset : maker->image->size, at = use->offset + 1;
    while (at < limit && !maker->is_covered[at] && !is_instruction(maker, at))
        at++;
    return at - use->offset;
}

static bool is_free(const StructMaker *maker, uint32_t offset, uint32_t size)
{
    return image_holds(maker->image, (uint64_t)maker->image->origin + offset, size) &&
           !bytes_any_has(maker->recovery, maker->image->origin + offset, size, BYTE_TRANSLATED) &&
           !memchr(maker->is_covered + offset, true, size);
}

static void add_dcbs(StructMaker *maker)
{
    for (uint32_t offset = 0; offset < maker->image->size; offset += SIZE_WORD) {
        uint32_t size = size_of_dcb_at(maker, offset);
        if (size == 0 || !is_free(maker, offset, size))
            continue;
        const char *ddname = quoted(maker, maker->recovery->module->image + offset + DCB_DDNAME_AT, DCB_DDNAME_BYTES);
        const char *name = ddname && *ddname ? name_format(maker->arena, "dcb_%s", ddname) : "dcb";
        add_member(maker, (StructMember){.offset = offset, .size = size, .type = MEMBER_DCB, .name = name});
    }
}

static void add_save_areas(StructMaker *maker)
{
    VEC_EACH (area, &maker->recovery->save_areas) {
        uint32_t offset = *area - maker->image->origin;
        if (!is_free(maker, offset, STANDARD_AREA_BYTES))
            continue;
        add_member(maker, (StructMember){.offset = offset,
                                         .size = STANDARD_AREA_BYTES,
                                         .element_size = SIZE_WORD,
                                         .type = MEMBER_BINARY,
                                         .name = "save_area"});
    }
}

static void add_used_fields(StructMaker *maker)
{
    if (maker->uses.count > 0)
        qsort(maker->uses.items, maker->uses.count, sizeof(ModuleUse), by_offset_and_longest);
    VEC_EACH (use, &maker->uses) {
        if (maker->is_covered[use->offset])
            continue;
        uint32_t wanted = MIN(use->size ? use->size : size_of_open_use(maker, use), maker->image->size - use->offset);
        StructMember member = {.offset = use->offset, .type = use->type};
        while (member.size < wanted && !maker->is_covered[member.offset + member.size])
            member.size++;
        const char *label = source_name_at(maker->recovery->source, maker->image->origin + use->offset);
        member.name =
            is_instruction(maker, use->offset) ? name_in_instruction(maker, &member) : name_by_contents(maker, &member);
        if (label && !is_instruction(maker, use->offset))
            member.name = label;
        add_member(maker, member);
    }
}

static void add_the_rest(StructMaker *maker)
{
    for (uint32_t start = 0, end; start < maker->image->size; start = end) {
        bool is_code = is_instruction(maker, start), is_covered = maker->is_covered[start];
        for (end = start + 1;
             end < maker->image->size && maker->is_covered[end] == is_covered && is_instruction(maker, end) == is_code;)
            end++;
        if (!is_covered)
            add_member(maker,
                       (StructMember){.offset = start,
                                      .size = end - start,
                                      .type = is_code ? MEMBER_INSTRUCTIONS : MEMBER_BYTES,
                                      .name = name_format(maker->arena, is_code ? "code_%04X" : "data_%04X", start)});
    }
}

void module_struct_make(RecordType *storage, const ProcedureRecovery *recovery)
{
    *storage = (RecordType){.name = "storage", .size = recovery->image->size};
    StructMaker maker = {.storage = storage,
                         .recovery = recovery,
                         .image = recovery->image,
                         .arena = recovery->source->arena,
                         .is_covered = alloc_zeroed(storage->size, sizeof(bool))};
    add_labels(&maker);
    VEC_EACH (procedure, &recovery->lifted) {
        VEC_EACH (block, &(*procedure)->blocks) {
            EACH_STATEMENT (statement, *block)
                gather_uses(&maker, statement->value, NULL, 0);
            gather_uses(&maker, (*block)->value, NULL, 0);
        }
    }
    add_dcbs(&maker);
    add_save_areas(&maker);
    add_used_fields(&maker);
    add_the_rest(&maker);
    record_sort(storage);
    VEC_FREE(&maker.uses);
    free(maker.is_covered);
}
