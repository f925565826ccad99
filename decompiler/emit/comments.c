#include "decompiler/emit/comments.h"

#include "decompiler/ir/conditions.h"
#include "support/ascii.h"
#include "support/sorted.h"
#include "support/word_list.h"

/* The search for comment lines passes so many statements that take up no storage, such as USING. */
enum { MOST_LINES_PASSED = 4 };

typedef enum CommentKind { COMMENT_OF_LINES, COMMENT_OF_MACRO, COMMENT_OF_REMARK } CommentKind;

/* Returns false if that has been asked before. */
static bool is_new_comment(CWriter *w, const char *path, uint32_t number, CommentKind kind)
{
    bool is_new;
    map_add(&w->commented, name_format(w->b->arena, "%d %u %s", kind, number, path), &is_new);
    return is_new;
}

static bool is_comment_line(const char *text)
{
    return text && text[0] == '*' && strncasecmp(text, "*PROCESS ", strlen("*PROCESS ")) != 0;
}

/* Returns the words of a comment line without the stars and rules that frame them. It is empty if there are none. */
static const char *words_of(CWriter *w, const char *text)
{
    text += strspn(text, "*-=");
    size_t length = strlen(text);
    while (length > 0 && is_one_of(text[length - 1], " *-="))
        length--;
    return arena_copy(w->b->arena, text, length);
}

/* Writes the lines of a range that have words, with one empty line for any others between them. */
static void write_run(CWriter *w, const char *path, uint32_t first, uint32_t end, bool is_open)
{
    VEC(const char *) lines = {0};
    size_t margin = SIZE_MAX;
    for (uint32_t number = first; number < end; number++) {
        const char *words = is_new_comment(w, path, number, COMMENT_OF_LINES)
                                ? words_of(w, source_text_of(w->source, path, number))
                                : "";
        if (*words)
            margin = MIN(margin, strspn(words, " "));
        if (*words || (lines.count > 0 && *VEC_LAST(&lines)))
            VEC_PUSH(&lines, words);
    }
    if (lines.count > 0 && !*VEC_LAST(&lines))
        lines.count--;
    if (lines.count > 0 && !is_open)
        write_gap(w);
    if (lines.count == 1 && !is_open) {
        write_comment(w, lines.items[0] + margin);
        end_line(w);
    } else if (lines.count > 0) {
        write_line(w, is_open ? " *" : "/*");
        VEC_EACH (words, &lines) {
            write_text(w, " * ");
            write_comment_text(w, **words ? *words + margin : "");
            end_line(w);
        }
        if (!is_open)
            write_line(w, " */");
    }
    VEC_FREE(&lines);
}

void write_opening_comment(CWriter *w)
{
    const PlacedLine *placed = source_line_at(w->source, w->recovery->image->entry);
    if (!placed)
        return;
    const char *path = placed->line->path;
    uint32_t first = 1;
    while (first <= MOST_LINES_PASSED && !is_comment_line(source_text_of(w->source, path, first)))
        first++;
    uint32_t end = first;
    while (is_comment_line(source_text_of(w->source, path, end)))
        end++;
    write_run(w, path, first, end, true);
}

void write_comment_lines(CWriter *w, uint32_t address)
{
    const PlacedLine *placed = source_line_at(w->source, address);
    if (!placed)
        return;
    const SourceLine *line = placed->line;
    /* The comments above an earlier statement that takes up storage are that one's. */
    const PlacedLine *before = placed;
    while (before > w->source->lines.items && before->line->text == line->text)
        before--;
    uint32_t floor = before->line->path == line->path && before->line->number < line->number ? before->line->number : 0;
    uint32_t end = line->number;
    while (end - 1 > floor && line->number - end < MOST_LINES_PASSED &&
           !is_comment_line(source_text_of(w->source, line->path, end - 1)))
        end--;
    uint32_t first = end;
    while (first - 1 > floor && is_comment_line(source_text_of(w->source, line->path, first - 1)))
        first--;
    write_run(w, line->path, first, end, false);
}

static void write_macro_call(CWriter *w, uint32_t address)
{
    static const char said_by_the_c[] =
        "ABEND CASE CASENTRY DO DOEXIT ELSE ELSEIF ENDCASE ENDDO ENDIF ENDSEL GET IF ITERATE LEAVE"
        " OTHRWISE PUT RETURN SAVE SELECT SUBENTRY SUBEXIT WHEN WTO";
    const PlacedLine *placed = source_line_at(w->source, address);
    if (!placed || !is_new_comment(w, placed->line->path, placed->line->number, COMMENT_OF_MACRO))
        return;
    const char *macro = source_macro_at(w->source, address);
    if (!macro || word_is_exactly(macro, said_by_the_c))
        return;
    write_comment(w, name_format(w->b->arena, "%s %s", macro, source_split(w->b->arena, placed->line->text).operands));
    end_line(w);
}

static unsigned sorted_origins(uint32_t address, const IrOrigins *folded, uint32_t all[MOST_ORIGINS + 1])
{
    memcpy(all, folded->addresses, sizeof folded->addresses);
    all[folded->count] = address;
    qsort(all, folded->count + 1, sizeof *all, sorted_order_of_words);
    return folded->count + 1;
}

void write_comments_above(CWriter *w, uint32_t address, const IrOrigins *folded)
{
    uint32_t all[MOST_ORIGINS + 1];
    unsigned count = w->source->lines.count > 0 ? sorted_origins(address, folded, all) : 0;
    for (unsigned i = 0; i < count; i++)
        write_comment_lines(w, all[i]);
    for (unsigned i = 0; i < count; i++)
        write_macro_call(w, all[i]);
}

/* Returns whether a remark says nothing that a later one does not, as `n` before `do n=1 to 10`. */
static bool is_repeated_later(const char *const *remarks, unsigned number, unsigned count)
{
    for (unsigned i = number + 1; i < count; i++)
        if (strstr(remarks[i], remarks[number]))
            return true;
    return false;
}

/* A remark such as "NO, GO ON" tells when a branch is taken, and would mislead where the C tests for the opposite. */
static bool answers_a_test(CWriter *w, uint32_t address, const char *remark)
{
    const FlowNode *node = flow_node(w->recovery->flow, address);
    remark += strspn(remark, " .-*/>");
    const char *word = arena_copy(w->b->arena, remark, strcspn(remark, " ,.-;:!"));
    bool is_answer = word_is(word, "yes yep yup y no nope n b br brif branch bif go jump then else") ||
                     strncasecmp(remark, "IF NOT", strlen("IF NOT")) == 0 ||
                     strncasecmp(remark, "IF SO", strlen("IF SO")) == 0;
    return is_answer && node && node->kind == FLOW_BRANCH;
}

/* So would a remark such as "if n>9" behind the condition n <= 9. */
static bool contradicts(const char *remark, const IrExpr *condition)
{
    const char *sign = strpbrk(remark, "<>=^!");
    if (!condition || !sign || (strncasecmp(remark, "if ", 3) != 0 && strncasecmp(remark, "else if ", 8) != 0))
        return false;
    unsigned said = *sign == '^' || *sign == '!' ? RELATION_ALWAYS : RELATION_NEVER;
    for (size_t i = 0; i < 2 && sign[i] && is_one_of(sign[i], "<>=^!") && (i == 0 || sign[1] != sign[0]); i++)
        said ^= sign[i] == '<'   ? RELATION_LESS
                : sign[i] == '>' ? RELATION_GREATER
                : sign[i] == '=' ? RELATION_EQUAL
                                 : 0;
    return (said ^ RELATION_ALWAYS) == ir_relation_of(condition);
}

static const char *joined_remarks(CWriter *w, uint32_t address, const IrOrigins *folded, const char *note)
{
    uint32_t all[MOST_ORIGINS + 1];
    const char *remarks[MOST_ORIGINS + 1], *joined = note ? note : "";
    unsigned origins = w->source->lines.count > 0 ? sorted_origins(address, folded, all) : 0, count = 0;
    for (unsigned i = 0; i < origins; i++) {
        const PlacedLine *placed = source_line_at(w->source, all[i]);
        if (!placed || !is_new_comment(w, placed->line->path, placed->line->number, COMMENT_OF_REMARK))
            continue;
        remarks[count] = source_split(w->b->arena, placed->line->text).remark;
        count += !answers_a_test(w, all[i], remarks[count]) && !contradicts(remarks[count], w->condition);
    }
    for (unsigned i = 0; i < count; i++) {
        const char *joint = *joined && joined[strlen(joined) - 1] == '.' ? " " : "; ";
        if (*remarks[i] && !is_repeated_later(remarks, i, count))
            joined = name_format(w->b->arena, "%s%s%s", joined, *joined ? joint : "", remarks[i]);
    }
    return joined;
}

void end_line_with_remarks(CWriter *w, uint32_t address, const IrOrigins *folded, const char *note)
{
    const char *remarks = joined_remarks(w, address, folded, note);
    w->condition = NULL;
    if (note && strncmp(note, "Fallback:", strlen("Fallback:")) == 0)
        w->fallbacks++;
    if (*remarks && column_of(w) + strlen(" /*  */") + strlen(remarks) > C_LINE_WIDTH) {
        write_comment_above(w, remarks);
    } else if (*remarks) {
        write_text(w, " ");
        write_comment(w, remarks);
    }
    end_line(w);
}
