/*
 * Renaming. The words of a name are gathered from every program that shares one of them through a member. Each of those
 * programs is then assembled with the edits made, and the rename is refused unless it comes out as before.
 */
#include "assembler/source/limits.h"
#include "editor/lsp/analysis.h"
#include "editor/lsp/programs.h"
#include "editor/lsp/requests.h"
#include "editor/lsp/respelling.h"
#include "editor/protocol/json_text.h"
#include "support/file.h"

/* The words of one file that are to change. */
typedef struct RenamedFile {
    const SourceIndex *index; /* The file is one of this index's. */
    const IndexedFile *file;
    IndexedWords words;
} RenamedFile;

/* If a macro call has the name more than once, as OPEN (INPUT,(INPUT)) has, only some of its words may be the symbol.
 */
typedef enum OperandChoice { CHOOSE_ALL_OPERANDS, CHOOSE_FIRST_OPERAND, CHOOSE_LAST_OPERAND } OperandChoice;

typedef struct Renaming {
    DocumentRequest *request;
    const char *old_name, *new_name;
    struct tm time; /* Every assembly is made at this time, so that &SYSTIME makes no difference. */
    Map programs;   /* This maps the path of each program to its Assembly as it is now, if it has the name. */
    VEC(RenamedFile) files;
    bool is_defined; /* One of the programs defines the name. */
    bool is_shared;  /* Programs other than the request's may have the name. */
} Renaming;

static const char *kind_in_words(WordKind kind)
{
    static const char *const kinds[] = {[WORD_SYMBOL] = "symbol",
                                        [WORD_VARIABLE] = "variable symbol",
                                        [WORD_SEQUENCE_SYMBOL] = "sequence symbol",
                                        [WORD_MACRO] = "macro"};
    return kinds[kind];
}

static bool may_be_renamed(const SourceIndex *index, const IndexedName *name, Error *error)
{
    const IndexedFile *file = name->definition.file;
    if (name->kind == WORD_MEMBER || (name->kind == WORD_MACRO && indexed_macro_names_its_file(name) &&
                                      !(file == index->files.items[0] && index->has_end)))
        return FAIL(error, "%s is found by the name of its file, which the language server does not change",
                    name->text);
    if (name->kind > WORD_MEMBER || name->is_system)
        return FAIL(error, "%s is not a name that the source defines", name->text);
    if (name->value.is_external)
        return FAIL(error, "%s is an external name, by which other modules and jobs may know it", name->text);
    if (file && file->text)
        return FAIL(error, "%s is defined in %s, which cannot be changed", name->text, file->path);
    const IndexedLine *line = file ? indexed_line_at(file, name->definition.start.card) : NULL;
    if (line && !indexed_word_naming(file, line, name))
        return FAIL(error, "the name %s is put together by substitution, at line %u of %s", name->text, line->card + 1,
                    path_base(file->path));
    return true;
}

json_t *request_prepare_rename(DocumentRequest *request)
{
    const IndexedWord *word = request_word(request);
    if (!word || !may_be_renamed(request->index, word->name, &request->error))
        return NULL;
    /* The range leaves out an ampersand or a period. */
    CardPosition start = word->start;
    TextSpan line = editor_text_line(request->text, start.card);
    for (uint32_t column = 0; line.length && column < start.column;)
        column += editor_text_take_character(request->text, &line, column);
    if (span_begins(line, '&') || span_begins(line, '.'))
        start.column++;
    return json_pack("{soss}", "range", editor_text_range(request->text, start, word->end), "placeholder",
                     word->name->text);
}

static RenamedFile *renamed_file(Renaming *renaming, const SourceIndex *index, const IndexedFile *file)
{
    VEC_EACH (renamed, &renaming->files)
        if (!strcmp(renamed->file->path, file->path))
            return renamed;
    VEC_PUSH(&renaming->files, (RenamedFile){.index = index, .file = file});
    return &VEC_LAST(&renaming->files);
}

/* Adds a word in its place in the order of the text, unless it is there. */
static void add_word(IndexedWords *words, IndexedWord word)
{
    size_t at = words->count;
    while (at && card_position_order(words->items[at - 1].start, word.start) > 0)
        at--;
    if (at && !card_position_order(words->items[at - 1].start, word.start))
        return;
    VEC_PUSH(words, word);
    memmove(words->items + at + 1, words->items + at, (words->count - 1 - at) * sizeof word);
    words->items[at] = word;
}

static bool is_free(const Renaming *renaming, const SourceIndex *index, const IndexedName *old, Error *error)
{
    VEC_EACH (each, &index->names) {
        const IndexedName *name = *each;
        bool is_operation = old->kind == WORD_MACRO && (name->kind == WORD_INSTRUCTION || name->kind == WORD_DIRECTIVE);
        bool in_scope = name->scope == old->scope || old->is_global;
        if (name != old && (name->kind == old->kind || is_operation) && in_scope &&
            !strcasecmp(name->text, renaming->new_name) && strcasecmp(name->text, old->text) != 0 &&
            (name->definition.file || is_operation))
            return FAIL(error, "%s has a %s %s already", path_base(index->files.items[0]->path),
                        is_operation ? "statement with the operation" : kind_in_words(old->kind), name->text);
    }
    return true;
}

/* A macro's own names are private to the file that defines it, apart from its keywords. */
static bool is_private(const IndexedName *name, const IndexedFile *file)
{
    return name->scope && !name->is_keyword && name->scope->definition.file == file;
}

/* Adds the words of a name in one program. */
static bool add_words(Renaming *renaming, const SourceIndex *index, const IndexedName *name, Error *error)
{
    if (!may_be_renamed(index, name, error) || !is_free(renaming, index, name, error))
        return false;
    renaming->is_defined |= name->definition.file != NULL;
    VEC_EACH (each, &index->files)
        VEC_EACH (word, &(*each)->words) {
            const IndexedFile *file = *each;
            if (word->name != name)
                continue;
            if (file->text)
                return FAIL(error, "%s is used in %s, which cannot be changed", name->text, file->path);
            bool is_program = file == index->files.items[0] && index->has_end;
            renaming->is_shared |= !is_program && !is_private(name, file);
            add_word(&renamed_file(renaming, index, file)->words, *word);
        }
    return true;
}

static Assembly *assemble_for(Renaming *renaming, const char *path, const Map *other_texts)
{
    DocumentRequest *request = renaming->request;
    AssemblyOrder order = {.path = path, .other_texts = other_texts, .time = &renaming->time};
    AssemblyOutcome outcome = analysis_assemble(request->workspace, order, &request->error);
    request->is_overtaken = outcome.is_stale || analysis_is_overtaken(request->workspace, path);
    if (!request->is_overtaken)
        return outcome.assembly;
    assembly_free(outcome.assembly);
    return NULL;
}

/* Adds the words that a program has for the meanings of the words so far. Its assembly is kept if there are any. */
static bool gather_from(Renaming *renaming, MapEntry *program)
{
    Assembly *assembly = program->pointer ? program->pointer : assemble_for(renaming, program->key, NULL);
    if (!assembly)
        return false;
    IndexedNames names = {0};
    VEC_EACH (renamed, &renaming->files) {
        const IndexedFile *file = source_index_file(&assembly->index, renamed->file->path);
        for (size_t i = 0; file && i < renamed->words.count; i++)
            meanings_add(&names, file, renamed->words.items[i].start);
    }
    bool is_possible = true;
    VEC_EACH (name, &names)
        is_possible = is_possible && add_words(renaming, &assembly->index, *name, &renaming->request->error);
    if (names.count)
        program->pointer = assembly;
    else
        assembly_free(assembly);
    VEC_FREE(&names);
    return is_possible;
}

/* Counts the words so far that stand in members, which further programs may share. */
static size_t count_shared_words(const Renaming *renaming)
{
    size_t count = 0;
    VEC_EACH (renamed, &renaming->files)
        if (renamed->file != renamed->index->files.items[0] || !renamed->index->has_end)
            count += renamed->words.count;
    return count;
}

static bool gather(Renaming *renaming, const IndexedWord *word)
{
    DocumentRequest *request = renaming->request;
    add_word(&renamed_file(renaming, request->index, request->file)->words, *word);
    if (!gather_from(renaming, map_add(&renaming->programs, request->program->path, NULL)))
        return false;
    if (renaming->is_shared &&
        !programs_find(request->workspace, request->program->path, &renaming->programs, &request->error))
        return false;
    /* One program may have the name in a second member too, which brings in the programs that use that one. */
    for (size_t before = 0; count_shared_words(renaming) > before;) {
        before = count_shared_words(renaming);
        VEC_EACH (program, &renaming->programs.entries)
            if (!gather_from(renaming, program))
                return false;
    }
    return renaming->is_defined ||
           FAIL(&request->error, "nothing defines the %s %s", kind_in_words(word->kind), renaming->old_name);
}

/* Tells whether two words are among the operands of one macro call, whose expansion can show which is the symbol. */
static bool share_a_call(const RenamedFile *renamed, const IndexedWord *one, const IndexedWord *other)
{
    const IndexedLine *line = indexed_line_at(renamed->file, one->start.card);
    if (line != indexed_line_at(renamed->file, other->start.card) || !line->operation ||
        line->operation->kind != WORD_MACRO || one->role != WORD_USES || one->kind != WORD_SYMBOL)
        return false;
    VEC_EACH (statement, &renamed->index->statements)
        if (statement->open_file == renamed->file && statement->open_card == line->card && statement->code_size)
            return true;
    return false;
}

static IndexedWords chosen_words(const RenamedFile *renamed, OperandChoice choice)
{
    IndexedWords chosen = {0};
    VEC_EACH (word, &renamed->words) {
        bool follows_another = word > renamed->words.items && share_a_call(renamed, word - 1, word);
        bool precedes_another = word < &VEC_LAST(&renamed->words) && share_a_call(renamed, word, word + 1);
        if (!(choice == CHOOSE_FIRST_OPERAND && follows_another) &&
            !(choice == CHOOSE_LAST_OPERAND && precedes_another))
            VEC_PUSH(&chosen, *word);
    }
    return chosen;
}

static bool has_choice_of_operands(const Renaming *renaming)
{
    VEC_EACH (renamed, &renaming->files)
        for (size_t i = 1; i < renamed->words.count; i++)
            if (share_a_call(renamed, &renamed->words.items[i - 1], &renamed->words.items[i]))
                return true;
    return false;
}

/* Adds each file's edits to the protocol's changes, and its new text to a map. */
static bool make_edits(const Renaming *renaming, OperandChoice choice, json_t *changes, Map *texts)
{
    Workspace *workspace = renaming->request->workspace;
    VEC_EACH (renamed, &renaming->files) {
        const char *path = renamed->file->path;
        IndexedWords words = chosen_words(renamed, choice);
        const Respelling respelling = {.text = workspace_text(workspace, renamed->index, path),
                                       .file = renamed->file,
                                       .words = &words,
                                       .old_length = strlen(renaming->old_name),
                                       .new_name = renaming->new_name};
        json_t *edits = respelling_edits(&respelling, &renaming->request->error);
        VEC_FREE(&words);
        if (!edits)
            return false;
        EditorText *edited = map_add(texts, path, NULL)->pointer = alloc_zeroed(1, sizeof *edited);
        editor_text_set_edited(edited, respelling.text, edits);
        json_t *uri = workspace_uri(workspace, path);
        json_object_set_new(changes, json_string_value(uri), edits);
        json_decref(uri);
    }
    return true;
}

static bool bytes_are_equal(const Bytes *one, const Bytes *other)
{
    return one->count == other->count && (!one->count || !memcmp(one->items, other->items, one->count));
}

/* Returns the first diagnostic that has no counterpart in the assembly before, or null. */
static const Diagnostic *new_diagnostic(const Diagnostics *before, const Diagnostics *after)
{
    for (size_t i = 0; i < after->count; i++)
        if (i == before->count || before->items[i].statement != after->items[i].statement)
            return &after->items[i];
    return NULL;
}

static size_t count_definitions(const SourceIndex *index)
{
    size_t count = 0;
    VEC_EACH (name, &index->names)
        if ((*name)->kind <= WORD_MACRO && (*name)->definition.file)
            count++;
    return count;
}

static bool comes_out_the_same(Renaming *renaming, const MapEntry *program, const Map *texts)
{
    Assembly *before = program->pointer, *after = assemble_for(renaming, program->key, texts);
    if (!after)
        return false;
    Error *error = &renaming->request->error;
    const char *file_name = path_base(program->key);
    const Diagnostic *fault = new_diagnostic(&before->diagnostics, &after->diagnostics);
    if (fault)
        error_format(error, "with the new name, %s would have a fault: %s", file_name, fault->message);
    else if (!bytes_are_equal(&before->deck, &after->deck) ||
             !bytes_are_equal(&before->index.object_code, &after->index.object_code))
        error_format(error, "with the new name, the object code of %s would change", file_name);
    else if (count_definitions(&before->index) != count_definitions(&after->index))
        error_format(error, "in %s, %s has another meaning already", file_name, renaming->new_name);
    assembly_free(after);
    return !error->message;
}

/* Returns the protocol's edit of the workspace, or null if some program would not come out the same with it. */
static json_t *try_edits(Renaming *renaming, OperandChoice choice)
{
    json_t *changes = json_object();
    Map texts = {0};
    bool is_right = make_edits(renaming, choice, changes, &texts);
    VEC_EACH (program, &renaming->programs.entries)
        is_right = is_right && (!program->pointer || comes_out_the_same(renaming, program, &texts));
    VEC_EACH (text, &texts.entries) {
        editor_text_free(text->pointer);
        free(text->pointer);
    }
    map_free(&texts);
    json_t *edit = is_right ? json_pack("{sO}", "changes", changes) : NULL;
    json_decref(changes);
    return edit;
}

static json_t *find_edits(Renaming *renaming)
{
    DocumentRequest *request = renaming->request;
    json_t *edit = try_edits(renaming, CHOOSE_ALL_OPERANDS);
    static const OperandChoice others[] = {CHOOSE_FIRST_OPERAND, CHOOSE_LAST_OPERAND};
    for (size_t i = 0; !edit && !request->is_overtaken && i < COUNT_OF(others) && has_choice_of_operands(renaming);
         i++) {
        /* If no choice is right, the reason that is given is that of the first. */
        Error reason = request->error;
        request->error = (Error){0};
        edit = try_edits(renaming, others[i]);
        error_clear(&request->error);
        if (edit)
            error_clear(&reason);
        request->error = reason;
    }
    return edit;
}

static void free_renaming(Renaming *renaming)
{
    VEC_EACH (renamed, &renaming->files)
        VEC_FREE(&renamed->words);
    VEC_FREE(&renaming->files);
    VEC_EACH (program, &renaming->programs.entries)
        assembly_free(program->pointer);
    map_free(&renaming->programs);
}

json_t *request_rename(DocumentRequest *request)
{
    const IndexedWord *word = request_word(request);
    if (!word) {
        error_format(&request->error, "there is no name here");
        return NULL;
    }
    Renaming renaming = {
        .request = request, .old_name = word->name->text, .new_name = json_member_text(request->params, "newName", "")};
    bool has_sigil = word->kind == WORD_VARIABLE || word->kind == WORD_SEQUENCE_SYMBOL;
    if (has_sigil && renaming.new_name[0] == (word->kind == WORD_VARIABLE ? '&' : '.'))
        renaming.new_name++;
    if (!span_is_symbol(span_from_string(renaming.new_name))) {
        error_format(&request->error, "a name is a letter and up to %d more letters or digits", LONGEST_SYMBOL - 1);
        return NULL;
    }
    time_t now = time(NULL);
    localtime_r(&now, &renaming.time);

    json_t *edit = gather(&renaming, word) ? find_edits(&renaming) : NULL;
    free_renaming(&renaming);
    return edit;
}
