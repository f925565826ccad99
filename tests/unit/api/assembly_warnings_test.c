#include <string.h>

#include "api/assembly_warnings.h"
#include "tests/unit/unit.h"

static Assembly *assembled(const char *source)
{
    return assemble("sub.asm", (const uint8_t *)source, strlen(source), &(AssemblerOptions){0});
}

static size_t added_warnings(const char *source)
{
    Assembly *assembly = assembled(source);
    size_t before = assembly->diagnostics.count;
    assembly_add_warnings(assembly, "sub.asm");
    size_t added = assembly->diagnostics.count - before;
    assembly_free(assembly);
    return added;
}

TEST(a_warning_covers_the_operation_and_the_operands_of_its_statement)
{
    Assembly *assembly = assembled("SUB      CSECT\n"
                                   "COPY     LR    15,5    A REMARK\n"
                                   "         BR    14\n"
                                   "         DC    V(OTHER)\n"
                                   "         END\n");
    assembly_add_warnings(assembly, "sub.asm");
    CU_ASSERT_EQUAL(assembly->diagnostics.count, 1);
    VEC_EACH (diagnostic, &assembly->diagnostics) {
        CU_ASSERT_EQUAL(diagnostic->severity, SEVERITY_WARNING);
        CU_ASSERT_STRING_EQUAL(diagnostic->message, "R5 is used before it is set");
        CU_ASSERT_STRING_EQUAL(diagnostic->location.path, "sub.asm");
        CU_ASSERT_EQUAL(diagnostic->location.line, 2);
        CU_ASSERT_EQUAL(diagnostic->location.column, 10);
        CU_ASSERT_EQUAL(diagnostic->location.end_column, 20);
    }
    CU_ASSERT_EQUAL(assembly->severity, SEVERITY_NOTE);
    assembly_free(assembly);
}

TEST(a_source_with_an_error_or_without_code_gets_none)
{
    CU_ASSERT_EQUAL(added_warnings("SUB CSECT\n LR 15,5\n B NOWHERE\n END\n"), 0);
    CU_ASSERT_EQUAL(added_warnings("REC DSECT\nFIELD DS F\n END\n"), 0);
    CU_ASSERT_EQUAL(added_warnings("TABLE CSECT\n DC X'1825',C'ANY TEXT'\n END\n"), 0);
}
