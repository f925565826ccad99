/* The input is assembler source. */
#include "assembler/assembler.h"
#include "tests/fuzz/harness.h"

void fuzz_one(const uint8_t *input, size_t size)
{
    Assembly *assembly = assemble("input.asm", input, size, &(AssemblerOptions){.listing = true, .sysparm = "TEXT"});
    REQUIRE(assembly->severity < SEVERITY_ERROR || (assembly->diagnostics.count && !assembly->deck.count));
    assembly_free(assembly);
}
