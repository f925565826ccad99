#include "debugger/monitor/line_editor.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <histedit.h>
#include <locale.h>
#include <strings.h>

#include "support/ascii.h"

enum { HISTORY_LINES = 1000, MOST_CANDIDATES = 200, LISTING_WIDTH = 80 };

/* These are the functions of libedit that the editor calls. Each is a member of the LineEditor. */
/* clang-format off */
#define EACH_FUNCTION(X) \
    X(el_init) X(el_end) X(el_set) X(el_source) X(el_gets) X(el_line) X(el_insertstr) X(el_deletestr) \
    X(history_init) X(history_end) X(history)
/* clang-format on */

struct LineEditor {
    LineEditorOptions options;
    const char *prompt;
    FILE *in, *errors; /* libedit needs streams, so these are on copies of the host's descriptors. */
    EditLine *line;
    History *past;
#define DECLARE(name) __typeof__(name) *name;
    EACH_FUNCTION(DECLARE)
#undef DECLARE
};

/* The candidates for completion are the words that begin as the unfinished one does. */
typedef struct Candidates {
    const char *typed;
    Map words;
    size_t shared; /* All the words begin with the same letters, this many. */
} Candidates;

static void offer(void *context, const char *word)
{
    Candidates *candidates = context;
    if (strncasecmp(word, candidates->typed, strlen(candidates->typed)) != 0)
        return;
    map_add(&candidates->words, word, NULL);
    const char *first = candidates->words.entries.items[0].key;
    size_t shared = 0;
    while (shared < candidates->shared && word[shared] && word[shared] == first[shared])
        shared++;
    candidates->shared = shared;
}

static void list_candidates(FILE *out, const Candidates *candidates)
{
    size_t count = candidates->words.entries.count;
    /* The cursor stands behind what the user has typed, so the first word must start a line too. */
    size_t column = LISTING_WIDTH;
    for (size_t i = 0; i < MIN(count, MOST_CANDIDATES); i++) {
        const MapEntry *word = &candidates->words.entries.items[i];
        if (column + word->length >= LISTING_WIDTH) {
            (void)fputc('\n', out);
            column = 1;
        }
        (void)fprintf(out, "%s  ", word->key);
        column += word->length + strlen("  ");
    }
    (void)fputs(count > MOST_CANDIDATES ? "...\n" : "\n", out);
}

/* Types as much as all candidates share, or lists them if that adds nothing. Returns what libedit is to redraw. */
static unsigned char insert_completion(const LineEditor *editor, const Candidates *candidates)
{
    size_t count = candidates->words.entries.count, typed = strlen(candidates->typed);
    if (!count)
        return CC_ERROR;
    if (count > 1 && candidates->shared == typed) {
        list_candidates(editor->options.out, candidates);
        return CC_REDISPLAY;
    }
    char *text =
        alloc_format("%.*s%s", (int)candidates->shared, candidates->words.entries.items[0].key, count == 1 ? " " : "");
    editor->el_deletestr(editor->line, (int)typed);
    editor->el_insertstr(editor->line, text);
    free(text);
    return CC_REFRESH;
}

static LineEditor *editor_of(EditLine *line)
{
    /* The way back to the LineEditor is el_get(), which therefore cannot be one of its members. */
    __typeof__(el_get) *get = dlsym(RTLD_DEFAULT, "el_get");
    LineEditor *editor = NULL;
    return get && get(line, EL_CLIENTDATA, &editor) == 0 ? editor : NULL;
}

static unsigned char complete(EditLine *line, int key)
{
    LineEditor *editor = editor_of(line);
    (void)key;
    if (!editor)
        return CC_ERROR;
    const LineInfo *info = editor->el_line(line);
    char *text = alloc_format("%.*s", (int)(info->cursor - info->buffer), info->buffer);
    size_t start = strlen(text);
    while (start && is_alphanumeric(text[start - 1]))
        start--;
    Candidates candidates = {.typed = text + start, .shared = SIZE_MAX};
    editor->options.complete(editor->options.context, text, start, offer, &candidates);
    unsigned char result = insert_completion(editor, &candidates);
    map_free(&candidates.words);
    free(text);
    return result;
}

static const char *give_prompt(EditLine *line)
{
    const LineEditor *editor = editor_of(line);
    return editor ? editor->prompt : "";
}

static bool load_functions(LineEditor *editor)
{
    /* Debian's build has the number 2, and the library's own releases have 0. */
    void *library = dlopen("libedit.so.2", RTLD_NOW | RTLD_GLOBAL);
    if (!library)
        library = dlopen("libedit.so.0", RTLD_NOW | RTLD_GLOBAL);
    if (!library)
        return false;
#define LOAD(name)                                                                                                     \
    editor->name = dlsym(library, #name);                                                                              \
    if (!editor->name)                                                                                                 \
        return false;
    EACH_FUNCTION(LOAD)
#undef LOAD
    return true;
}

static FILE *open_copy(int descriptor, const char *mode)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return copy < 0 ? NULL : fdopen(copy, mode);
}

static bool start_libedit(LineEditor *editor)
{
    /* libedit decodes what is typed by the locale. */
    (void)setlocale(LC_CTYPE, "");
    editor->in = open_copy(editor->options.host->input, "r");
    editor->errors = open_copy(editor->options.host->error, "w");
    if (!editor->in || !editor->errors || !load_functions(editor))
        return false;
    (void)setvbuf(editor->errors, NULL, _IONBF, 0);
    editor->past = editor->history_init();
    if (!editor->past)
        return false;
    editor->line = editor->el_init("deckhand", editor->in, editor->options.out, editor->errors);
    return editor->line != NULL;
}

static void configure(LineEditor *editor)
{
    HistEvent event;
    editor->history(editor->past, &event, H_SETSIZE, HISTORY_LINES);
    editor->history(editor->past, &event, H_SETUNIQUE, 1);
    editor->el_set(editor->line, EL_CLIENTDATA, editor);
    editor->el_set(editor->line, EL_EDITOR, "emacs");
    editor->el_set(editor->line, EL_SIGNAL, 1);
    editor->el_set(editor->line, EL_PROMPT, give_prompt);
    editor->el_set(editor->line, EL_HIST, editor->history, editor->past);
    editor->el_set(editor->line, EL_ADDFN, "complete", "complete a command or a name", complete);
    editor->el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    /* The user's ~/.editrc may replace the settings above, but Tab always completes. */
    editor->el_source(editor->line, NULL);
    editor->el_set(editor->line, EL_BIND, "^I", "complete", NULL);
}

LineEditor *line_editor_open(const LineEditorOptions *options, Error *error)
{
    LineEditor *editor = alloc_zeroed(1, sizeof *editor);
    editor->options = *options;
    if (!start_libedit(editor)) {
        line_editor_close(editor);
        error_format(error, "libedit cannot be loaded, so there is no line editing, history or completion");
        return NULL;
    }
    configure(editor);
    return editor;
}

void line_editor_close(LineEditor *editor)
{
    if (!editor)
        return;
    if (editor->line)
        editor->el_end(editor->line);
    if (editor->past)
        editor->history_end(editor->past);
    if (editor->in)
        (void)fclose(editor->in);
    if (editor->errors)
        (void)fclose(editor->errors);
    free(editor);
}

LineInput line_editor_read(LineEditor *editor, const char *prompt, Bytes *line)
{
    int count;
    HistEvent event;
    editor->prompt = prompt;
    errno = 0;
    const char *text = editor->el_gets(editor->line, &count);
    if (!text || count <= 0)
        return count < 0 && errno == EINTR ? LINE_INPUT_INTERRUPTED : LINE_INPUT_ENDED;
    if (text[strspn(text, " \t\n")])
        editor->history(editor->past, &event, H_ENTER, text);
    bytes_append(line, text, strlen(text));
    return LINE_INPUT_READ;
}
