/* What a monitor needs of a System. */
#include "runtime/storage.h"
#include "svc/system.h"
#include "tests/unit/unit.h"

typedef struct Fixture {
    uint8_t image[16];
    Module module;
    System *system;
} Fixture;

static void start(Fixture *fixture)
{
    static const uint8_t code[] = {
        0x41, 0x50, 0x00, 0x2A, /* LA 5,42 */
        0x1D, 0x42,             /* DR 4,2 */
        0x18, 0xF5,             /* LR 15,5 */
        0x07, 0xFE,             /* BR 14 */
    };
    Error error = {0};
    *fixture = (Fixture){
        .module = {"DIVIDE", .image = fixture->image, .size = sizeof fixture->image, .alignment = 8, .amode = 24}};
    memcpy(fixture->image, code, sizeof code);
    fixture->system = system_create(&(SystemOptions){.module = &fixture->module}, &error);
    CU_ASSERT_PTR_NOT_NULL_FATAL(fixture->system);
}

TEST(an_abend_can_be_mended_and_undone)
{
    Fixture fixture;
    start(&fixture);
    System *system = fixture.system;
    CU_ASSERT_EQUAL(system_run(system), SYSTEM_ABENDED);
    CU_ASSERT_EQUAL(system->abend.code, SYSTEM_CODE(0x0C9));
    char place[ADDRESS_TEXT_SIZE];
    name_address(system, system->abend.address, place);
    CU_ASSERT_STRING_EQUAL(place, "DIVIDE+000004");

    system->m->cpu.gpr[2] = 6;
    system_undo_abend(system);
    CU_ASSERT_EQUAL(system_run(system), SYSTEM_ENDED);
    CU_ASSERT_EQUAL(system->return_code, 7);
    system_destroy(system);
}

TEST(an_interrupted_run_goes_on)
{
    Fixture fixture;
    start(&fixture);
    System *system = fixture.system;
    system->m->cpu.gpr[2] = 2;
    CU_ASSERT_EQUAL(system_step(system), SYSTEM_READY);
    system_interrupt(system);
    CU_ASSERT_EQUAL(system_run(system), SYSTEM_READY);
    CU_ASSERT_EQUAL(system->m->cpu.pc, program_running(system)->entry + 4);
    CU_ASSERT_EQUAL(system_run(system), SYSTEM_ENDED);
    CU_ASSERT_EQUAL(system->return_code, 21);
    system_destroy(system);
}

static void return_the_entry(System *system, void *context, unsigned entry)
{
    set_gpr32(&system->m->cpu, 15, *(unsigned *)context + entry);
}

TEST(a_trap_knows_its_entry_and_abends_once_destroyed)
{
    for (unsigned destroyed = 0; destroyed < 2; destroyed++) {
        Fixture fixture;
        start(&fixture);
        System *system = fixture.system;
        unsigned base = 10;
        uint32_t trap = trap_create(system, return_the_entry, &base);
        if (destroyed)
            trap_destroy(system, trap);
        system->m->cpu.pc = trap + 2 * TRAP_ENTRY_BYTES;
        CU_ASSERT_EQUAL(system_run(system), destroyed ? SYSTEM_ABENDED : SYSTEM_ENDED);
        CU_ASSERT_EQUAL(system->return_code, destroyed ? 0 : 12);
        system_destroy(system);
    }
}
