/* Goes through the lines of every body, and gives each word the name that it means there. */
#include "assembler/conditional/input.h"
#include "assembler/conditional/opcodes.h"
#include "assembler/conditional/statements.h"
#include "assembler/conditional/system.h"
#include "assembler/core/call_uses.h"
#include "assembler/index/indexer.h"
#include "assembler/index/words.h"
#include "assembler/ordinary/passes.h"

/* A macro's keyword, which can be looked up only when all prototypes have been read. */
typedef struct KeywordOperand {
    IndexedFile *file;
    size_t word;
} KeywordOperand;

typedef struct MeaningSearch {
    Indexer *indexer;
    VEC(IndexedName *) macros; /* The line is within the definitions of these macros, of which the last is innermost. */
    VEC(KeywordOperand) keywords;
    Map lines_seen; /* This has each line of a COPY member, with each scope in which it has been read. */
    Map syntaxes;   /* This maps the name of a directive to the FieldSyntax of its operands. */

    bool is_in_library; /* The body that is being read is that of a library's macro. */

    /* The remaining members describe the line that is being read. */
    const LogicalLine *line;
    IndexedFile *file;
    const IndexedName *operation;
    const char *directive; /* This is the operation after any OPSYN, or "" if that is no directive. */
    FieldSyntax syntax;
    bool is_prototype;
} MeaningSearch;

static const IndexedName *scope_of(const MeaningSearch *search)
{
    return search->macros.count ? VEC_LAST(&search->macros) : NULL;
}

static void add_word(MeaningSearch *search, TextSpan text, WordKind kind, WordRole role, IndexedName *name)
{
    IndexedWord word = {.name = name, .kind = kind, .role = role};
    line_position(search->line, text.text, &word.start);
    line_position(search->line, span_end(text) - 1, &word.end);
    word.end.column++;
    VEC_PUSH(&search->file->words, word);
    if (name && !name->definition.file && (role == WORD_DEFINES || role == WORD_SETS))
        name->definition = (IndexedPlace){search->file, word.start, word.end};
}

static void add_plain_name(MeaningSearch *search, TextSpan text, WordKind kind, WordRole role)
{
    add_word(search, text, kind, role, indexer_name(search->indexer, kind, NULL, text));
}

static bool directive_begins(const MeaningSearch *search, const char *prefix)
{
    return !strncmp(search->directive, prefix, strlen(prefix));
}

/* Returns the letter of the type that the line's statement declares or sets. AREAD sets characters. */
static char type_of_statement(const MeaningSearch *search)
{
    return (char)(directive_begins(search, "AREAD") ? 'C' : search->directive[strlen("SET")]);
}

static bool is_system_variable(const char *name)
{
    for (size_t i = 0; !strncmp(name, "SYS", strlen("SYS")) && system_variable_name(i); i++)
        if (!strcmp(name, system_variable_name(i)))
            return true;
    return false;
}

static void add_variable(MeaningSearch *search, TextSpan word, WordRole role)
{
    /* A global symbol is told from a local one of open code by a scope that no line has. */
    static const IndexedName everywhere = {.text = ""};
    Indexer *indexer = search->indexer;
    TextSpan text = span_begins(word, '&') ? span_drop_first(word, 1) : word;
    IndexedName *name = indexer_name(indexer, WORD_VARIABLE, scope_of(search), text);
    bool is_system = role == WORD_USES && !name->definition.file && is_system_variable(name->text);
    if (is_system || name->global || (role == WORD_DEFINES && directive_begins(search, "GBL"))) {
        IndexedName *local = name;
        name = indexer_name(indexer, WORD_VARIABLE, &everywhere, text);
        name->scope = NULL;
        name->is_system = is_system && !name->is_global;
        name->is_global = !name->is_system;
        local->global = name;
    }
    if (role == WORD_DEFINES && search->is_prototype) {
        name->is_parameter = true;
        TextSpan operands = search->line->fields.operands;
        bool is_operand = word.text >= operands.text && span_end(word) < span_end(operands);
        name->is_keyword |= is_operand && *span_end(word) == '=';
    } else if (role != WORD_USES && !name->set_type) {
        name->set_type = type_of_statement(search);
    }
    add_word(search, word, WORD_VARIABLE, role, name);
}

/* Adds a word that is an operation, and returns what it meant at the end of the assembly. */
static OperationCode add_operation(MeaningSearch *search, TextSpan text, WordRole role, OperationTag tag)
{
    AsmName *known = name_intern(search->indexer->as, text);
    OperationCode opcode = tag == TAG_ASM ? opcode_without_macros(known) : opcode_built_in(known);
    if (tag == TAG_MAC || opcode.kind == OPCODE_UNDEFINED)
        opcode.kind = OPCODE_MACRO;
    WordKind kind = WORD_DIRECTIVE;
    if (opcode.kind == OPCODE_MACRO)
        kind = WORD_MACRO;
    else if (opcode.kind == OPCODE_INSTRUCTION)
        kind = WORD_INSTRUCTION;
    IndexedName *name = indexer_name(search->indexer, kind, NULL, text);
    if (kind == WORD_INSTRUCTION)
        name->mnemonic = opcode.mnemonic;
    add_word(search, text, kind, role, name);
    return opcode;
}

static void add_member(MeaningSearch *search, TextSpan text)
{
    Indexer *indexer = search->indexer;
    IndexedName *name = indexer_name(indexer, WORD_MEMBER, NULL, text);
    Error error = {0};
    const SourceFile *file = members_find_copy(&indexer->as->members, name->text, search->line->file, &error);
    error_clear(&error);
    if (file)
        name->definition.file = indexer_file(indexer, file);
    add_word(search, text, WORD_MEMBER, WORD_USES, name);
}

/*
 * Tells whether a name among a macro's operands, or in a default value, is an ordinary symbol. If no expansion tells,
 * it is one if the program has such a symbol, except within a library's macro, which was written for no one program.
 */
static bool operand_is_symbol(const MeaningSearch *search, TextSpan text)
{
    const AsmName *name = name_find(search->indexer->as, text);
    if (!name || !name->symbol)
        return false;
    CallUseVerdict verdict = call_uses_look_up(search->indexer->as, search->line, name);
    return verdict == CALL_HAS_USED || (verdict == CALL_NOT_EXPANDED && !search->is_in_library);
}

static void receive_word(void *context, TextSpan text, WordKind kind, WordRole role)
{
    MeaningSearch *search = context;
    Indexer *indexer = search->indexer;
    bool is_for_macro = search->syntax == FIELD_OF_MACRO_OPERANDS || search->is_prototype;
    if (role == WORD_SELECTS) {
        VEC_PUSH(&search->keywords, (KeywordOperand){search->file, search->file->words.count});
        add_word(search, text, kind, role, indexer_name(indexer, WORD_KEYWORD, search->operation, text));
    } else if (kind == WORD_VARIABLE) {
        add_variable(search, text, role);
    } else if (kind == WORD_SEQUENCE_SYMBOL) {
        add_word(search, text, kind, role, indexer_name(indexer, kind, scope_of(search), span_drop_first(text, 1)));
    } else if (kind == WORD_MACRO) {
        add_operation(search, text, role, TAG_NONE);
    } else if (kind == WORD_MEMBER) {
        add_member(search, text);
    } else if (kind == WORD_KEYWORD || (kind == WORD_SYMBOL && is_for_macro && !operand_is_symbol(search, text))) {
        add_plain_name(search, text, WORD_KEYWORD, role);
    } else if (kind == WORD_SYMBOL) {
        add_plain_name(search, text, kind, role);
    } else {
        add_word(search, text, kind, role, NULL);
    }
}

static void add_field(MeaningSearch *search, TextSpan field, FieldSyntax syntax)
{
    search->syntax = syntax;
    words_divide(field, syntax, receive_word, search);
}

static void add_name_field(MeaningSearch *search, TextSpan field)
{
    const char *directive = search->directive;
    bool sets = directive_begins(search, "SET") || directive_begins(search, "AREAD");
    if (!field.length)
        return;
    TextSpan behind_first = span_symbol(span_drop_first(field, 1));
    if (span_begins(field, '.') && behind_first.length) {
        receive_word(search, (TextSpan){field.text, behind_first.length + 1}, WORD_SEQUENCE_SYMBOL, WORD_DEFINES);
    } else if (span_begins(field, '&') && behind_first.length && (sets || search->is_prototype)) {
        add_variable(search, (TextSpan){field.text, behind_first.length + 1}, sets ? WORD_SETS : WORD_DEFINES);
        add_field(search, span_drop_first(field, behind_first.length + 1), FIELD_OF_SET_EXPRESSIONS);
    } else if (!span_is_symbol(field)) {
        add_field(search, field, FIELD_OF_OPTIONS);
    } else if (!strcmp(directive, "OPSYN")) {
        add_operation(search, field, WORD_DEFINES, TAG_NONE);
    } else if (!strcmp(directive, "TITLE")) {
        add_plain_name(search, field, WORD_KEYWORD, WORD_USES);
    } else {
        bool refers = !strcmp(directive, "AMODE") || !strcmp(directive, "RMODE") || !strcmp(directive, "ALIAS");
        add_plain_name(search, field, WORD_SYMBOL, refers ? WORD_USES : WORD_DEFINES);
    }
}

static FieldSyntax syntax_of_operands(MeaningSearch *search, OperationCode opcode)
{
    if (opcode.kind == OPCODE_MACRO)
        return FIELD_OF_MACRO_OPERANDS;
    if (opcode.kind == OPCODE_INSTRUCTION) {
        const Format *format = &table_formats[table_rows[opcode.mnemonic.id].format];
        return format->operands[0].kind == OPERAND_NONE ? FIELD_OF_REMARKS : FIELD_OF_EXPRESSIONS;
    }
    search->directive = opcode.kind == OPCODE_DIRECTIVE ? opcode.directive->name : opcode.conditional->name;
    bool is_new;
    MapEntry *entry = map_add(&search->syntaxes, search->directive, &is_new);
    if (is_new)
        entry->number = words_syntax_of(search->directive);
    return (FieldSyntax)entry->number;
}

/* Adds the words of the operation field, and returns the syntax of the operands. */
static FieldSyntax add_operation_field(MeaningSearch *search)
{
    TextSpan operation = search->line->fields.operation;
    OperationTag tag = opcode_take_tag(&operation);
    IndexedName *defined = search->is_prototype ? indexer_name(search->indexer, WORD_MACRO, NULL, operation) : NULL;
    FieldSyntax syntax = FIELD_OF_MACRO_OPERANDS;
    if (!span_is_symbol(operation)) {
        add_field(search, operation, FIELD_OF_OPTIONS);
    } else if (defined) {
        add_word(search, operation, WORD_MACRO, WORD_DEFINES, defined);
        search->operation = defined;
    } else {
        syntax = syntax_of_operands(search, add_operation(search, operation, WORD_USES, tag));
        search->operation = VEC_LAST(&search->file->words).name;
    }
    if (!defined)
        return syntax;
    VEC_PUSH(&search->macros, defined);
    /* A prototype without parameters may have a remark instead. */
    return span_contains(search->line->fields.operands, '&') ? FIELD_OF_DECLARATIONS : FIELD_OF_REMARKS;
}

static bool may_define_unseen_names(const MeaningSearch *search, FieldSyntax syntax)
{
    if (syntax == FIELD_OF_MEMBER) {
        const IndexedWord *last = &VEC_LAST(&search->file->words);
        return last->kind != WORD_MEMBER || !last->name->definition.file;
    }
    TextSpan declared = syntax == FIELD_OF_DECLARATIONS ? search->line->fields.operands : search->line->fields.name;
    return *search->directive && memmem(declared.text, declared.length, "&(", strlen("&(")) != NULL;
}

static void add_statement(MeaningSearch *search, IndexedLine *indexed)
{
    const LogicalLine *line = search->line;
    IndexedWords *words = &search->file->words;
    /* The operation decides what the name field is, so it is read first, and its words are then moved behind. */
    size_t first = words->count;
    FieldSyntax syntax = add_operation_field(search);
    size_t behind_operation = words->count;
    add_name_field(search, line->fields.name);
    for (size_t i = behind_operation; i < words->count; i++) {
        IndexedWord word = words->items[i];
        memmove(words->items + first + 1, words->items + first, (i - first) * sizeof word);
        words->items[first++] = word;
    }
    add_field(search, line->fields.operands, syntax);

    uint8_t *ends = arena_take(&search->indexer->index->storage, line->card_count);
    LogicalLine without_remarks = *line;
    if (syntax == FIELD_OF_REMARKS)
        without_remarks.fields.operands.length = 0;
    line_field_ends(&without_remarks, ends);
    indexed->field_ends = ends;
    indexed->operation = search->operation;
    indexed->is_prototype = search->is_prototype;
    indexed->may_define_unseen_names = may_define_unseen_names(search, syntax);
}

/* Returns a line as its file has it, where z390's strings may have been rewritten in the body's. */
static const LogicalLine *line_as_written(const LogicalLine *line)
{
    const SourceFile *file = line->file;
    size_t low = 0, high = file->line_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (file->lines[middle].card <= line->card)
            low = middle;
        else
            high = middle;
    }
    return &file->lines[low];
}

/* Tells whether a member's line has been read in this scope before, as when the member is copied twice. */
static bool is_repeated(MeaningSearch *search)
{
    const void *key[] = {search->line, scope_of(search)};
    bool is_new;
    map_add_span(&search->lines_seen, (const char *)key, sizeof key, &is_new);
    return !is_new;
}

static void add_line(MeaningSearch *search, const BodyLine *body_line)
{
    const LogicalLine *line = search->indexer->as->options->z390 ? line_as_written(body_line->line) : body_line->line;
    if (!span_trim_end(line->text).length)
        return;
    IndexedFile *file = indexer_file(search->indexer, line->file);
    search->line = line;
    search->file = file;
    search->operation = NULL;
    search->directive = "";
    search->is_prototype = body_line->kind == BODY_LINE_PROTOTYPE;
    IndexedLine indexed = {.card = line->card, .card_count = line->card_count};
    bool is_first_reading = !file->lines.count || VEC_LAST(&file->lines).card < line->card;
    bool is_mend = !search->is_prototype && span_is(line->fields.operation, "MEND");
    if (line->kind == LINE_STATEMENT && (is_first_reading || search->is_prototype || !is_repeated(search)))
        add_statement(search, &indexed);
    indexed.scope = scope_of(search);
    if (is_first_reading)
        VEC_PUSH(&file->lines, indexed);
    if (!indexed.scope && span_is(line->fields.operation, "END"))
        search->indexer->index->has_end = true;
    if (is_mend && search->macros.count)
        search->macros.count--;
}

static void add_body(MeaningSearch *search, const Body *body)
{
    search->macros.count = 0;
    /* The cards that AINSERT has made are in no file. */
    if (body->lines.count && strcmp(body->lines.items[0].line->file->path, AINSERT_PATH) != 0)
        VEC_EACH (body_line, &body->lines)
            add_line(search, body_line);
}

/* Reads the library's macros that the names from `first` up to `end` stand for, if the assembly has had no need of
 * them. */
static void add_unread_macros(MeaningSearch *search, size_t first, size_t end)
{
    Assembler *as = search->indexer->as;
    for (size_t i = first; i < end; i++) {
        const IndexedName *name = search->indexer->index->names.items[i];
        if (name->kind != WORD_MACRO || name->definition.file)
            continue;
        Error error = {0};
        const SourceFile *file = members_find_macro(&as->members, name->text, &error);
        error_clear(&error);
        if (file)
            add_body(search, body_new(as, file, NULL));
    }
}

/* Makes the keyword of an operand a word of the macro's parameter, if there is one. */
static void resolve_keyword(Indexer *indexer, IndexedWord *word)
{
    const IndexedName *macro = word->name->scope;
    const IndexedName *parameter =
        macro ? indexer_name(indexer, WORD_VARIABLE, macro, span_from_string(word->name->text)) : NULL;
    if (parameter && parameter->is_keyword)
        word->name = parameter;
    word->kind = word->name->kind;
}

static int by_position(const void *left, const void *right)
{
    const IndexedWord *one = left, *other = right;
    int order = card_position_order(one->start, other->start);
    return order ? order : three_way_order((intptr_t)one->name, (intptr_t)other->name);
}

/* A member that has been read twice has its words out of order, and may have some twice with the same meaning. */
static void put_in_order(IndexedWords *words)
{
    size_t ordered = 1;
    while (ordered < words->count && by_position(&words->items[ordered - 1], &words->items[ordered]) < 0)
        ordered++;
    if (ordered >= words->count)
        return;
    qsort(words->items, words->count, sizeof(IndexedWord), by_position);
    size_t kept = 1;
    for (size_t i = 1; i < words->count; i++)
        if (by_position(&words->items[kept - 1], &words->items[i]))
            words->items[kept++] = words->items[i];
    words->count = kept;
}

void indexer_add_meanings(Indexer *indexer)
{
    MeaningSearch search = {.indexer = indexer};
    const Expander *expander = indexer->as->expander;
    size_t first_name = indexer->index->names.count, body_count = expander->bodies.count;
    add_body(&search, expander->bodies.items[0]);
    size_t names_of_source = indexer->index->names.count;
    search.is_in_library = true;
    for (size_t i = 1; i < body_count; i++)
        add_body(&search, expander->bodies.items[i]);
    add_unread_macros(&search, first_name, names_of_source);

    VEC_EACH (keyword, &search.keywords)
        resolve_keyword(indexer, &keyword->file->words.items[keyword->word]);
    VEC_EACH (file, &indexer->index->files) {
        /* A scope may use a name on a line before that which declares it as global. */
        VEC_EACH (word, &(*file)->words)
            if (word->name && word->name->global)
                word->name = word->name->global;
        put_in_order(&(*file)->words);
    }
    VEC_FREE(&search.macros);
    VEC_FREE(&search.keywords);
    map_free(&search.lines_seen);
    map_free(&search.syntaxes);
}
