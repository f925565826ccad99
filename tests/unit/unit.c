#include "tests/unit/unit.h"

#include <CUnit/Basic.h>
#include <stdlib.h>

void unit_register(const char *name, CU_TestFunc test)
{
    static CU_pSuite suite;
    if (!suite && CU_initialize_registry() == CUE_SUCCESS)
        suite = CU_add_suite("unit", NULL, NULL);
    if (!suite || !CU_add_test(suite, name, test))
        abort();
}

int main(void)
{
    CU_basic_set_mode(CU_BRM_VERBOSE);
    int failed = CU_basic_run_tests() != CUE_SUCCESS || CU_get_number_of_failures() || !CU_get_number_of_asserts();
    CU_cleanup_registry();
    return failed;
}
