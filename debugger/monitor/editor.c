#include "debugger/monitor/editor.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <strings.h>

#include "debugger/monitor/commands.h"
#include "support/ascii.h"

enum { HISTORY_LINES = 1000, MOST_CANDIDATES = 200, LISTING_WIDTH = 80 };

/* clang-format off */
#define EACH_FUNCTION(X) \
    X(el_init) X(el_end) X(el_set) X(el_source) X(el_gets) X(el_line) X(el_insertstr) X(el_deletestr) \
    X(history_init) X(history_end) X(history)
/* clang-format on */

struct Editor {
    const Monitor *monitor;
    EditLine *line;
    History *past;
#define DECLARE(name) __typeof__(name) *name;
    EACH_FUNCTION(DECLARE)
#undef DECLARE
};

/* The words that begin as the unfinished one does. */
typedef struct Candidates {
    const char *typed;
    Map words;
    size_t shared; /* how many letters they all begin with */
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

static void list_candidates(const Candidates *candidates)
{
    size_t count = candidates->words.entries.count;
    int column = LISTING_WIDTH;
    for (size_t i = 0; i < MIN(count, MOST_CANDIDATES); i++) {
        const MapEntry *word = &candidates->words.entries.items[i];
        bool wraps = column + (int)word->length >= LISTING_WIDTH;
        column = (wraps ? 0 : column) + printf("%s%s  ", wraps ? "\n" : "", word->key);
    }
    puts(count > MOST_CANDIDATES ? "..." : "");
}

static unsigned char insert_completion(const Editor *editor, const Candidates *candidates)
{
    size_t count = candidates->words.entries.count, typed = strlen(candidates->typed);
    if (!count)
        return CC_ERROR;
    if (count > 1 && candidates->shared == typed) {
        list_candidates(candidates);
        return CC_REDISPLAY;
    }
    char *text =
        alloc_format("%.*s%s", (int)candidates->shared, candidates->words.entries.items[0].key, count == 1 ? " " : "");
    editor->el_deletestr(editor->line, (int)typed);
    editor->el_insertstr(editor->line, text);
    free(text);
    return CC_REFRESH;
}

static unsigned char complete(EditLine *line, int key)
{
    /* The callback has no other way back to the Editor. */
    __typeof__(el_get) *get = dlsym(RTLD_DEFAULT, "el_get");
    Editor *editor = NULL;
    (void)key;
    if (!get || get(line, EL_CLIENTDATA, &editor))
        return CC_ERROR;
    const LineInfo *info = editor->el_line(line);
    char *text = alloc_format("%.*s", (int)(info->cursor - info->buffer), info->buffer);
    size_t start = strlen(text);
    while (start && is_alphanumeric(text[start - 1]))
        start--;
    Candidates candidates = {.typed = text + start, .shared = SIZE_MAX};
    complete_word(editor->monitor, text, start, offer, &candidates);
    unsigned char result = insert_completion(editor, &candidates);
    map_free(&candidates.words);
    free(text);
    return result;
}

static const char *prompt(EditLine *line)
{
    (void)line;
    return PROMPT;
}

static bool load_functions(Editor *editor)
{
    /* Debian's number, then that of the library's own releases. */
    void *library = dlopen("libedit.so.2", RTLD_NOW | RTLD_GLOBAL);
    if (!library)
        library = dlopen("libedit.so.0", RTLD_NOW | RTLD_GLOBAL);
#define LOAD(name) &&(editor->name = dlsym(library, #name))
    return library EACH_FUNCTION(LOAD);
#undef LOAD
}

Editor *editor_open(const Monitor *monitor, Error *error)
{
    Editor loaded = {.monitor = monitor};
    HistEvent event;
    (void)setlocale(LC_CTYPE, "");
    if (!load_functions(&loaded) || !(loaded.past = loaded.history_init()) ||
        !(loaded.line = loaded.el_init("deckhand", stdin, stdout, stderr))) {
        if (loaded.past)
            loaded.history_end(loaded.past);
        error_format(error, "libedit cannot be loaded, so there is no line editing, history or completion");
        return NULL;
    }
    Editor *editor = alloc_copy(&loaded, sizeof loaded);
    editor->history(editor->past, &event, H_SETSIZE, HISTORY_LINES);
    editor->history(editor->past, &event, H_SETUNIQUE, 1);
    editor->el_set(editor->line, EL_CLIENTDATA, editor);
    editor->el_set(editor->line, EL_EDITOR, "emacs");
    editor->el_set(editor->line, EL_SIGNAL, 1);
    editor->el_set(editor->line, EL_PROMPT, prompt);
    editor->el_set(editor->line, EL_HIST, editor->history, editor->past);
    editor->el_set(editor->line, EL_ADDFN, "complete", "complete a command or a name", complete);
    editor->el_set(editor->line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    editor->el_source(editor->line, NULL);
    editor->el_set(editor->line, EL_BIND, "^I", "complete", NULL);
    return editor;
}

void editor_close(Editor *editor)
{
    if (!editor)
        return;
    editor->el_end(editor->line);
    editor->history_end(editor->past);
    free(editor);
}

Input editor_read(Editor *editor, Bytes *line)
{
    int count;
    HistEvent event;
    errno = 0;
    const char *text = editor->el_gets(editor->line, &count);
    if (!text || count <= 0)
        return count < 0 && errno == EINTR ? INPUT_INTERRUPTED : INPUT_ENDED;
    if (text[strspn(text, " \t\n")])
        editor->history(editor->past, &event, H_ENTER, text);
    bytes_append(line, text, strlen(text));
    return INPUT_LINE;
}
