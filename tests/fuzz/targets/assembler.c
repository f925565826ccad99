/* The input is assembler source. If it assembles, its code is checked as an editor would have it checked. */
#include "api/assembly_warnings.h"
#include "tests/fuzz/harness.h"

void fuzz_one(const uint8_t *input, size_t size)
{
    Assembly *assembly = assemble("input.asm", input, size, &(AssemblerOptions){.listing = true, .sysparm = "TEXT"});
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
