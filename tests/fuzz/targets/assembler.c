/* The input is assembler source. If it assembles, its code is checked as an editor would have it checked. */
#include "api/assembly_warnings.h"
#include "tests/fuzz/harness.h"

/* An editor relies on each word lying within a statement, and on their order. */
static void check_index(const SourceIndex *index)
{
    VEC_EACH (file, &index->files) {
        CardPosition latest = {0};
        VEC_EACH (word, &(*file)->words) {
            const IndexedLine *line = indexed_line_at(*file, word->start.card);
            REQUIRE(line && line->field_ends && line == indexed_line_at(*file, word->end.card));
            REQUIRE(card_position_order(latest, word->start) <= 0 && card_position_order(word->start, word->end) < 0);
            latest = word->start;
        }
    }
}

void fuzz_one(const uint8_t *input, size_t size)
{
    const AssemblerOptions options = {.listing = true, .wants_index = true, .sysparm = "TEXT"};
    Assembly *assembly = assemble("input.asm", input, size, &options);
    check_index(&assembly->index);
    assembly_add_warnings(assembly, "input.asm");
    Bytes text = {0};
    diagnostics_render(&assembly->diagnostics, &text);
    if (assembly->severity >= SEVERITY_ERROR) {
        REQUIRE(text.count > 0);
        REQUIRE(assembly->deck.count == 0);
    }
    VEC_FREE(&text);
    assembly_free(assembly);
}
